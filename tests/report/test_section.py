from neomontage.report.section import ReportSection, joined


def test_parts_join_under_the_first_title_and_the_last_headline():
    first = ReportSection("Leads", ["Ideal."], methods="Spheres.", headline="In theory.")
    caps = [
        ReportSection(findings=["good."], warnings=["odd."], methods="Caps.", headline=name)
        for name in ("On a cap.", "")
    ]
    whole = joined([first, caps[0].about("Cap a"), caps[1].about("Cap b")], ["caps.csv"])
    assert (whole.title, whole.headline) == ("Leads", "On a cap.")
    assert whole.findings == ["Ideal.", "Cap a: good.", "Cap b: good."]
    assert whole.warnings == ["Cap a: odd.", "Cap b: odd."]
    assert whole.methods == "Spheres.\nCaps."
    assert whole.tables == ["caps.csv"]
    assert first.findings == ["Ideal."]

"""The figures and the report's section of the source-connectivity study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd
from matplotlib.figure import Figure

from neomontage.anatomy.head import Head
from neomontage.forward.conductors import OPENMEEG
from neomontage.forward.volume_grid import spacing_mm
from neomontage.report.section import ReportSection, mesh_preview
from neomontage.report.style import save_figure
from neomontage.studies.source_connectivity.jobs import SimulationDesign
from neomontage.studies.source_connectivity.maps import Maps
from neomontage.studies.source_connectivity.report import figures, simulated, text
from neomontage.studies.source_connectivity.report.maps import maps_figure
from neomontage.studies.source_connectivity.settings import SourceConnectivity
from neomontage.text import listed

TEXT_COLUMNS = ("subject", "electrode_set", "individual_head", "cap", "node", "region")
Tables = Mapping[str, pd.DataFrame]
_CAPTIONS = {
    "localization": "Distance from the WND peak to the first source. A far peak has often found "
    "another source. Top: a dot for each subject, a bar at the median. Bottom: means with 95% "
    "intervals. Dashed: a grid point picked at random.",
    "coupling": "How node degree at the first source follows coupling strength across subjects, "
    "with uncorrected 95% intervals. Z-scoring (left) removes whatever scales a whole map.",
    "simulation_maps": "WND averaged over subjects and SNRs, on slices through the first source "
    "(+). Circles are the other sources, where they lie near a slice. Gaps are off the grid.",
    "maps": "The recordings' WND, averaged over subjects, on slices through the region of interest "
    "(+). Gaps are off the grid.",
    "fidelity": "Agreement with the reference, the full cap's beamformer. Left: a dot for each "
    "subject, a bar at the median. Right: one region, with 95% intervals.",
    "behaviour": "WND in the region of interest against the score. Left: each setup's correlation, "
    "with its uncorrected 95% interval. Right: a dot for each subject.",
}


class ConnectivityReport:
    """Draws each figure to its `paths`, and gathers the `section`."""

    def __init__(
        self,
        template: Head,
        options: SourceConnectivity,
        conductivities: Sequence[float],
        paths: Mapping[str, Sequence[str]],
    ) -> None:
        self.template, self.options, self.paths = template, options, paths
        self.conductivities, self.grid_mm = conductivities, spacing_mm(template, options.grid_mm)
        self.section = ReportSection(
            title="Source connectivity with few electrodes",
            contents="Maps of connectivity, and how each cap and method fares",
            findings=[text.WND],
            methods=text.common_methods(options, template.description, self.grid_mm),
            citations=[text.CITATION],
        )
        if self.grid_mm > (usual_mm := spacing_mm(template, None)):
            self.section.warnings.append(
                f"The grid is coarse for this brain, and a dense cap's beamformer misses sources "
                f"between its points. Lower source_connectivity.grid_mm to {usual_mm:g}."
            )

    def _add_figure(self, name: str, figure: Figure, footnote: str) -> None:
        save_figure(figure, self.paths[name], footnote)
        self.section.figures[self.paths[name][0]] = _CAPTIONS[name]

    def _maps_figure(self, maps: Maps, setup: list[str]) -> Figure:
        return maps_figure(maps, setup, self.template, self.grid_mm / 1e3)

    def add_simulation(
        self, tables: Tables, maps: Maps, design: SimulationDesign, people: str
    ) -> None:
        table, points = tables["results"], len(maps.grid)
        caveat = f"Simulated data, {self.options.simulation.subjects} {people}."
        if not design.own:
            caveat += " Individual heads are variations of the template."
        self.section.headline = simulated.headline(table, people)
        self.section.warnings += simulated.warnings(table)
        self.section.findings += simulated.findings(tables)
        self.section.methods += "\n" + simulated.methods(design, table, points, people)
        self.section.comparisons.append(simulated.errors_table(table))
        summary, setup = tables["summary"], ["electrode_set", "head_model", "inverse"]
        self._add_figure("localization", figures.localization_figure(table, summary), caveat)
        self._add_figure("coupling", figures.coupling_figure(summary), caveat)
        self._add_figure("simulation_maps", self._maps_figure(maps, setup), caveat)

    def add_recordings(
        self,
        tables: Tables,
        maps: Maps,
        region: str,
        warnings: Sequence[Sequence[str]],
        scores: dict[str, float],
        unused_columns: Sequence[str],
    ) -> None:
        names = text.cap_names(tables["nodes"])
        tables = {
            key: table.assign(cap=table["cap"].map(names))
            for key, table in tables.items()
            if "cap" in table
        }
        maps = replace(maps, labels=maps.labels.assign(cap=maps.labels["cap"].map(names)))
        nodes = tables["nodes"]
        self.section.warnings += text.merged_warnings(warnings)
        if unused_columns:
            self.section.warnings.append(
                f"Unused columns of the subjects' table: {', '.join(unused_columns)}. It may hold "
                "subject, recording, head, score and bad_channels."
            )
        findings = list(text.fidelity_findings(tables["fidelity"]))
        self.section.findings += findings
        self.section.headline = findings[-1] if findings else "The recordings' maps are below."
        vertices = len(self.template.scalp.vertices)
        shells = f"{vertices} vertices a shell; {listed(self.conductivities, 'g')} S/m"
        self.section.methods += "\n" + text.recordings_methods(
            self.options.recordings, nodes, len(maps.grid), shells, "behaviour" in tables
        )
        self.section.citations.append(OPENMEEG)
        self.section.preview = mesh_preview(vertices)
        caveat = f"The region of interest is {region}. {self.section.preview}"
        self._add_figure("maps", self._maps_figure(maps, ["cap", "head_model", "method"]), caveat)
        self._add_figure("fidelity", figures.fidelity_figure(tables["fidelity"], region), caveat)
        if "behaviour" in tables:
            behaviour, nodes = (
                table[(table["level"] == "region") & (table["node"] == region)]
                for table in (tables["behaviour"], nodes)
            )
            self.section.findings.append(text.behaviour_finding(behaviour, region))
            figure = figures.behaviour_figure(behaviour, nodes, scores, region)
            self._add_figure("behaviour", figure, caveat)

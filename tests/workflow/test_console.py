"""`neomontage run`, as a user sees it."""

import os
import pty
import re
import signal
import subprocess
import sys
import termios
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st
from snakemake.utils import available_cpu_count

from neomontage.commands.run import end_jobs, run_workflow
from neomontage.console import ending
from neomontage.console.arguments import parse, speaks_for_itself, whole_targets
from neomontage.console.progress import Progress, typical_seconds
from neomontage.errors import InputError
from neomontage.report.section import ReportSection, write_section
from neomontage.settings import load_settings

RUN = [sys.executable, "-c", "from neomontage.cli import main; main()", "run"]
TABLE = "results/tables/synchrony.csv"


def run(project, *arguments):
    done = subprocess.run(
        [*RUN, *arguments],
        cwd=project.folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    )
    return done.returncode, done.stdout


def test_a_job_that_is_deaf_to_ctrl_c_leaves_no_partial_file(tmp_path):
    code = "files = open('.partial.a.h5', 'w'), open('a.log', 'w'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, **pipes) as job:
        job.stdout.readline()
        end_jobs({psutil.Process(job.pid)})
        assert job.wait() == -signal.SIGTERM
    assert [path.name for path in tmp_path.iterdir()] == ["a.log"]


@pytest.mark.workflow
@pytest.mark.slow
def test_ctrl_c_stops_the_jobs_and_the_same_command_ends_with_the_answer(new_project, toy_config):
    project = new_project(toy_config(iterations=10_000))
    screen, terminal = pty.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    running = subprocess.Popen(
        RUN, cwd=project.folder, stdout=terminal, stderr=terminal, start_new_session=True
    )
    os.close(terminal)
    shown = b""
    while b"synchrony: simulate" not in shown or not list(
        project.results.glob("logs/simulate/*/*")
    ):
        shown += os.read(screen, 4096)
    jobs = psutil.Process(running.pid).children(recursive=True)
    os.killpg(running.pid, signal.SIGINT)
    with suppress(OSError):
        while more := os.read(screen, 4096):
            shown += more
    os.close(screen)
    assert running.wait() == 130
    assert shown.count(b"\n") == 1, shown
    assert b"Stopped." in shown
    assert jobs
    assert not any(job.is_running() for job in jobs)
    assert not list(project.results.rglob(".partial*"))

    project.configure(toy_config())
    status, printed = run(project)
    assert status == 0, printed
    assert "% |" in printed
    assert len(printed.splitlines()) <= 40
    assert printed.splitlines()[-1] == f"Report: {project.results / 'report.html'}"
    assert "no range across babies, because" in " ".join(printed.split())
    assert "localrule report_page" in max(project.results.glob("logs/run/*")).read_text()

    status, printed = run(project, "--show-log", "--", TABLE)
    assert "Building DAG of jobs" in printed
    assert "Report:" not in printed


@pytest.mark.workflow
def test_a_mistake_that_jobs_find_is_one_message(new_project, toy_config, tmp_path):
    (broken := tmp_path / "gain.h5").write_text("not a lead field")
    config = toy_config() | {"heads": {"toy": {"leadfield": str(broken)}}}
    status, printed = run(new_project(config), "--quiet")
    assert status == 1
    *message, log = printed.splitlines()
    assert " ".join(message).startswith(f"Error: {broken} is not a readable HDF5 file")
    assert message[-1].endswith("-fwd.fif file.")
    assert printed.count("Error") == 1
    assert log.startswith("Log: ")


@pytest.mark.workflow
def test_a_wrong_target_is_one_message(new_project, toy_config):
    status, printed = run(new_project(toy_config()), "synchrnoy")
    assert status == 1
    assert printed.startswith("Error: No rule to produce synchrnoy")
    assert len(printed.splitlines()) <= 3


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--corse", "2"], "unrecognized arguments: --corse"),
        (["--cores", "synchrony"], "Name targets before"),
        (["--config", "seed=1", "synchrony"], "Name targets before"),
        (["--config", "sede=1"], "Did you mean 'seed'"),
        (["--configfile=absent.yaml"], "absent.yaml"),
        (["--profile", "absent"], "absent"),
        (["--profile", "/no/such/slurm"], "/no/such/slurm"),
    ],
)
def test_a_mistake_on_the_command_line_writes_nothing(arguments, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message) as error:
        run_workflow(arguments)
    assert len(str(error.value).splitlines()) <= 2
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("-- synchrony", {"targets": ["synchrony"], "cores": available_cpu_count()}),
        ("-kc1", {"cores": 1}),
        ("--profile=slurm -- plan", {"executor": "slurm", "cores": None, "targets": ["plan"]}),
        ("--profile workflow/profiles/cluster-generic", {"executor": "cluster-generic"}),
    ],
)
def test_arguments_mean_what_they_mean_to_snakemake(line, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    options = parse(line.split())[1]
    assert {name: getattr(options, name) for name in expected} == expected
    assert not speaks_for_itself(options)


@pytest.mark.parametrize(
    "line", ["-np", "--dryr", "--executor dryrun", "--dag", "--list", "--unlock", "--summary"]
)
def test_listings_keep_their_output(line):
    assert speaks_for_itself(parse(line.split())[1])


@pytest.mark.parametrize(
    ("line", "asked"),
    [("", True), ("./results/report.html", True), ("plan", False), ("--until simulate", False)],
)
def test_an_old_answer_is_not_shown_for_another_target(line, asked, tmp_path):
    (tmp_path / "results").mkdir()
    (tmp_path / "results/answer.txt").write_text("Use 32 electrodes.")
    printed = ending.success(Progress({}), tmp_path, whole_targets(parse(line.split())[1]), "", "")
    assert ("Use 32" in printed) == asked


def test_the_population_alone_ends_with_its_answer_and_not_the_last_reports(tmp_path):
    section = ReportSection("Babies", [], {}, [], "", [], answer=["Use 64 electrodes."])
    write_section(tmp_path / "results/sections/population.json", section)
    (tmp_path / "results/answer.txt").write_text("Use 32 electrodes.")
    printed = ending.success(Progress({}), tmp_path, {"population"}, "", "")
    assert "Use 64" in printed
    assert "Use 32" not in printed


def test_the_users_own_profile_wins(tmp_path, monkeypatch):
    (profile := tmp_path / "snakemake/slurm").mkdir(parents=True)
    (profile / "config.yaml").write_text("executor: slurm\njobs: 7\n")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert parse(["--profile", "slurm"])[1].jobs == 7


@given(st.lists(st.integers(1, 200), max_size=30))
def test_the_ending_leaves_room_for_a_piped_bar(tmp_path_factory, lengths):
    texts = ["word " * length for length in lengths]
    folder, log = tmp_path_factory.mktemp("ending"), Path("results/logs/run/now.log")
    (folder / "results").mkdir()
    (folder / "results/answer.txt").write_text("\n".join(["Use 32 électrodes.", *texts]), "utf-8")
    warned = ending.warnings(texts, log)
    good = warned + ending.success(Progress({}), folder, {"all"}, log, warned)
    assert "Use 32 électrodes." in good
    assert ("Warning: word" in good) == bool(texts)
    for printed in (good, ending.failure(texts, texts, log)):
        assert len(printed.splitlines()) <= 30


def test_the_time_left_learns_the_speed_and_the_cores():
    now = [0.0]
    progress = Progress({"simulate": 50}, lambda: now[0])
    progress.plan({"simulate": 10})
    for job in (0, 1):
        progress.start(job, "simulate")
    now[0] = 100
    for job in (0, 1):
        progress.finish(job)
        progress.start(job + 2, "simulate")
    now[0] = 150
    assert progress.status() == pytest.approx((2, 10, 0.3, 350, "synchrony: simulate"))
    progress.fail(2)
    assert progress.status().seconds_left is None
    progress.start(2, "simulate")
    assert progress.status().seconds_left > 350


def test_the_long_rules_have_a_typical_time_under_their_present_names(repository):
    rules = "".join(path.read_text("utf-8") for path in repository.glob("workflow/rules/*.smk"))
    assert set(typical_seconds(load_settings())) <= set(re.findall(r"^rule (\w+):", rules, re.M))

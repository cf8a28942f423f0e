"""Each command on one case, through the command line, against arithmetic and the manual."""

import contextlib
import csv
import io
import itertools
import json
import math
import random
from dataclasses import replace
from functools import cached_property

import highspy
from pytest import approx

from dcflp_gui.cli.app import run
from dcflp_gui.reports.formats import FORMATS
from tests.dcflp_gui.combinations import refusals
from tests.dcflp_gui.combinations.arithmetic import Track

LAYOUT_KEYS = {"order", "positions", "cost", "peak_load", "moved", "loop_length"}
RUN_KEYS = {"goal", "value", "lower_bound", "gap", "status", "method", "seconds"}
ENDINGS = [each.ending for each in FORMATS]
# How a file of each format that is not read back begins.
MARKS = {".pdf": b"%PDF", ".html": b"<!DOCTYPE html", ".svg": b"<?xml", ".png": b"\x89PNG"}


def near(expected):
    return approx(expected, rel=1e-6, abs=1e-6)


def at_most(one, other):
    return one <= other or one == near(other)


class Refused(Exception):
    """As the manual says."""


class Trial:
    """One case. The arguments of `Refused` are the pairs of the manual's table that fit it."""

    def __init__(self, case, folder, seconds=10):
        self.case, self.plant, self.folder = case, case.plant, folder
        track, (kind, _, goal, limit, *_) = self.plant.track, case.combination
        self.is_listed = track.is_packed or bool(track.stations)
        is_two_way_peak = kind == "two-way" and (goal == "peak" or limit in ("peak", "both"))
        self.must_prove = self.is_listed or not (goal == "regret" or is_two_way_peak)
        # Searches that need not end with a proof use all their time.
        self.search = [f"--time-limit={seconds if self.must_prove else 0.3}", "--threads=1"]
        self.words = refusals.words_for(case)
        self.saved = folder / "solved.dcflp"

    def call(self, *arguments, words=(), without=(), allowed=(0,)):
        """The exit status and any JSON. `words` and `without` change what the table is asked."""
        out, err = io.StringIO(), io.StringIO()
        with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
            status = run(list(map(str, arguments)))
        said = f"{' '.join(map(str, arguments))}\nended with {status}: {err.getvalue()}"
        rows = refusals.rows_against((self.words | set(words)) - set(without))
        if any(other != refusals.DEPENDS or status == 2 for _, other in rows):
            cause = err.getvalue().partition("Error: ")[2]
            assert status == 2 and not out.getvalue(), said
            assert any(refusals.SUBJECTS[subject] in cause for subject, _ in rows), said
            raise Refused(*rows)
        assert status in allowed and (status == 0 or err.getvalue()), said
        return status, json.loads(out.getvalue() or "null") if "--json" in arguments else None

    def ask(self, command, *options, **expected):
        return self.call(command, *self.case.arguments, *options, "--json", **expected)

    @cached_property
    def ruled(self):
        return list(filter(self.plant.follows_rules, self.plant.layouts(random.Random(1))))

    @cached_property
    def allowed(self):
        return list(filter(self.plant.meets_limits, self.ruled))

    @cached_property
    def least_costs(self):
        costs = [self.plant.costs(layout) for layout in self.ruled]
        return {name: min((c[name] for c in costs), default=1) for name in self.plant.demands}

    def statuses(self, layouts):
        if not self.must_prove:
            return (0, 4) if layouts else (0, 3, 4)
        return (0,) if layouts else (3,) if self.is_listed else (0, 3)

    def layout_in(self, answer, plant=None):
        """The layout of an answer, once its figures are found to be right."""
        plant = plant or self.plant
        layout = dict(zip(answer["order"], answer["positions"], strict=True))
        assert sorted(answer["order"]) == sorted(plant.lengths)
        if plant.cells:
            cells = answer["cells"]
            layout |= {cell["name"]: cell["position"] for cell in cells}
            assert [name for cell in cells for name in cell["order"]] == answer["order"]
            assert [at for cell in cells for at in cell["positions"]] == answer["positions"]
            assert answer["between_cells"] == near(plant.cost(layout, [None]))
            for cell in cells:
                assert cell["kind"] == plant.cells[cell["name"]][0].kind
                assert cell["cost"] == near(plant.cost(layout, [cell["name"]]))
        else:
            assert answer["moved"] == len(plant.moved(plant.baseline, layout))
        assert plant.fits(layout), layout
        assert answer["cost"] == near(plant.cost(layout))
        assert answer["peak_load"] == near(plant.peak(layout))
        assert answer.get("costs") == (
            near(plant.costs(layout)) if plant.demands.keys() - {"Spring"} else None
        )
        return layout

    def check_bound(self, answer, least, is_exact):
        """`least` is the best that arithmetic has found, which `is_exact` if it tried all."""
        value, bound = answer["value"], answer["lower_bound"]
        assert not is_exact or at_most(least, value)
        assert bound is None or at_most(bound, min(value, least))
        if answer["status"] == "optimal":
            assert answer["gap"] == 0 and at_most(value, least)
        else:
            assert answer["status"] == "feasible"
            assert bound is None or not value or answer["gap"] == near(1 - bound / value)

    def solve(self, *options, words=()):
        """Returns the answer. With a layout, the project is then `saved`."""
        plant, options = self.plant, (*self.search, *options, "-o", self.saved)
        if refusals.rows_against(self.words | set(words)):
            self.ask("solve", *options, words=words)
        status, answer = self.ask("solve", *options, allowed=self.statuses(self.allowed))
        assert answer.keys() >= LAYOUT_KEYS | RUN_KEYS and answer["goal"] == plant.goal
        assert answer["loop_length"] == near(plant.track.length)
        if status:
            assert answer["status"] == {3: "infeasible", 4: "unknown"}[status]
            assert answer["order"] is None and not self.saved.exists()
            return answer
        layout = self.layout_in(answer)
        assert plant.follows_rules(layout) and plant.meets_limits(layout)
        assert plant.cells or answer["order"] == plant.order(layout, answer["order"][0])
        assert answer["status"] == "optimal" or not self.must_prove
        if self.is_listed or plant.goal != "regret":
            assert answer["value"] == near(plant.value(layout, self.least_costs))
            values = [plant.value(each, self.least_costs) for each in self.allowed]
            self.check_bound(answer, min(values, default=math.inf), self.is_listed)
            pairs = zip(self.allowed, values, strict=True)
            ties = [plant.cost(each) for each, value in pairs if value == near(answer["value"])]
            assert not self.is_listed or answer["cost"] == near(min(ties))
        return answer

    def reopen(self, answer):
        """The saved project has the layout, the figures and the proof."""
        again = self.call("evaluate", self.saved, "--json")[1]
        assert {key: again[key] for key in LAYOUT_KEYS} == {
            key: answer[key] if key == "order" else near(answer[key]) for key in LAYOUT_KEYS
        }
        out = io.StringIO()
        with contextlib.redirect_stderr(out):
            assert run(["export", str(self.saved), "-o", str(self.folder / "copy.dcflp")]) == 0
        assert (self.folder / "copy.dcflp").read_bytes() == self.saved.read_bytes()
        said = out.getvalue().replace("not proven", "")
        assert ("roven optimal" in said) == (answer["status"] == "optimal"), said

    def export(self, answer, ending):
        path, words = self.folder / f"out{ending}", [ending.split(".")[1].upper()]
        try:
            self.call("export", self.saved, "-o", path, words=words)
        except Refused:
            assert not path.exists()
            raise
        assert path.read_bytes().startswith(MARKS.get(ending, b"")) and path.stat().st_size > 100
        if ending in (".lp", ".mps"):
            model = highspy.Highs()
            model.silent()
            model.setOptionValue("threads", 1)  # All tests of one process must ask for the same.
            model.setOptionValue("mip_rel_gap", 0)
            model.readModel(str(path))
            model.run()
            assert model.getObjectiveValue() == near(answer["value"])
        elif ending == ".csv":
            cells = list(itertools.chain(*csv.reader(path.read_text("utf-8-sig").splitlines())))
            assert [cell for cell in cells if cell in self.plant.lengths] == answer["order"]

    def evaluate(self):
        if refusals.rows_against(self.words):
            # Without a search, a goal or rule that cannot be taken is only worth a warning.
            return
        plant, layout = self.plant, list(self.plant.layouts(random.Random(2)))[-1]
        names = sorted(plant.lengths, key=lambda n: (layout.get(plant.cell_of(n)), layout[n]))
        options = [f"--order={','.join(names)}"]
        if not plant.track.is_packed:
            options.append(f"--positions={','.join(str(layout[name]) for name in names)}")
        answer = self.ask("evaluate", *options)[1]
        assert answer["order"] == names and self.layout_in(answer) == near(layout)
        if len(plant.demands) == 1 and not plant.cells:
            rides = plant.rides(layout, "Spring")[None]
            assert answer["loads"] == near(
                [plant.track.load_after(layout[n], rides) for n in names]
            )

    def trade_off(self, against):
        plant, key = self.plant, {"peak": "peak_load", "moves": "moved"}[against]
        options = f"--against={against}", *self.search
        asked = {"words": [f"`--against {against}`"], "without": [plant.goal]}
        if refusals.rows_against((self.words | set(asked["words"])) - {plant.goal}):
            self.ask("trade-off", *options, **asked)
        must_prove = self.is_listed or (self.must_prove and plant.track.kind != "two-way")
        options += () if must_prove else ("--time-limit=0.5",)
        allowed = self.statuses(self.allowed) + (4,) * (not must_prove)
        answer = self.ask("trade-off", *options, allowed=allowed, **asked)[1]
        for point in answer["points"]:
            layout = self.layout_in(point)
            assert point.keys() >= RUN_KEYS
            assert plant.follows_rules(layout) and plant.meets_limits(layout)
        points = [(point[key], point["cost"]) for point in answer["points"]]
        assert all(a[0] < b[0] and a[1] > b[1] for a, b in itertools.pairwise(points))
        assert answer["complete"] or not (must_prove and points)
        for layout in self.allowed if answer["complete"] else ():
            moves = len(plant.moved(plant.baseline, layout))
            figure, cost = plant.peak(layout) if against == "peak" else moves, plant.cost(layout)
            assert any(at_most(own, figure) and at_most(least, cost) for own, least in points)

    def plan(self):
        plant, price = self.plant, self.plant.price * self.plant.horizon
        options = *self.search, "--time-limit=1" if not self.is_listed else "--time-limit=10"
        asked = {"words": ["`plan`"], "without": [plant.goal]}
        status, answer = self.ask("plan", *options, allowed=(0, 3, 4), **asked)
        # The cheapest way to each layout, period by period.
        ways = [(0, plant.baseline)]
        layouts = self.ruled if len(self.ruled) <= 130 else self.ruled[:30]
        for demand in plant.demands:
            steps = [(plant.costs(each)[demand], each) for each in layouts]
            steps = [step for step in steps if plant.meets_limits(step[1], step[1], [demand])]
            most = math.inf if plant.max_moves is None else plant.max_moves
            ways = [
                (price * cost + min(before, default=math.inf), layout)
                for cost, layout in steps
                for before in [
                    [
                        v + plant.moving_cost(last, layout)
                        for v, last in ways
                        if len(plant.moved(last, layout)) <= most
                    ]
                ]
            ]
        least = min((value for value, _ in ways), default=math.inf)
        is_exact = self.is_listed and layouts is self.ruled
        if status:
            assert least == math.inf or (status == 4 and not self.is_listed), (status, least)
            assert answer["status"] == {3: "infeasible", 4: "unknown"}[status]
            return
        last, value = plant.baseline, 0
        for demand, period in zip(plant.demands, answer["periods"], strict=True):
            layout = dict(zip(period["order"], period["positions"], strict=True))
            assert plant.fits(layout) and plant.follows_rules(layout)
            assert plant.meets_limits(layout, last, [demand])
            assert period["cost"] == near(plant.costs(layout)[demand])
            assert period["moved"] == len(plant.moved(last, layout))
            last, value = layout, value + price * period["cost"] + plant.moving_cost(last, layout)
        assert answer["value"] == near(value)
        assert answer["status"] == "optimal" or not self.is_listed
        self.check_bound(answer, least, is_exact)

    def split(self):
        options = "--into=2", "--max-cell-size=4", *self.search
        if self.plant.rules and not refusals.rows_against(self.words | {"`split`"}):
            return  # Their places and spots would be those of other tracks.
        status, answer = self.ask("split", *options, allowed=(0, 3, 4), words=["`split`"])
        assert not status or self.plant.max_peak is not None
        if not status:
            plant = replace(self.plant, cells={}, frontages={})
            for cell in answer["cells"]:
                plant.add_cell(cell["name"], cell["kind"], cell["frontage"], cell["order"])
            assert plant.meets_limits(self.layout_in(answer, plant)) and len(plant.cells) == 2

    def simulate(self):
        options = "--vehicles=3", "--time-limit=1"
        if refusals.rows_against(self.words):
            return
        status, answer = self.ask("simulate", *options, words=["`simulate`"], allowed=(0, 4))
        if not status and answer["keeps_up"]:
            assert sum(answer["shares"].values()) == near(1) and answer["mean_wait_seconds"] >= 0
            costs = self.plant.costs(self.plant.baseline)
            cost = costs[answer["demand"]] if answer["demand"] else next(iter(costs.values()))
            assert answer["loaded_travel"] == approx(cost, rel=0.2)

    def compare(self):
        if refusals.rows_against(self.words):
            return
        goal = "peak" if self.plant.goal == "peak" else "travel"
        answer = self.ask("compare", f"--time-limit={2 if self.is_listed else 0.3}")[1]
        assert [each["kind"] for each in answer["tracks"]] == ["loop", "two-way", "row"]
        for each in answer["tracks"]:
            if each["cost"] is not None:
                track = Track(each["kind"], self.plant.track.length)
                layout = dict(zip(each["order"], each["positions"], strict=True))
                layout |= {cell["name"]: cell["position"] for cell in each.get("cells", ())}
                plant = replace(self.plant, track=track, goal=goal, max_moves=None)
                assert each["cost"] == near(plant.cost(layout))
                assert each["value"] == near(plant.value(layout, None))
                assert plant.meets_limits(layout, layout)

    def demands(self):
        if len(self.plant.demands) == 1 or refusals.rows_against(self.words):
            return
        allowed = (0,) if self.ruled else (3,) if self.is_listed else (0, 3)
        status, answer = self.ask("demands", "--time-limit=10", "--threads=1", allowed=allowed)
        for demand in () if status or not self.ruled else answer["demands"]:
            least = self.least_costs[demand["name"]]
            assert demand["best_cost"] == near(demand["lower_bound"])
            assert demand["best_cost"] == near(least) or (
                demand["best_cost"] < least and not self.is_listed
            )

    def uncertainty(self, answer):
        if answer["moved"]:
            drawn = self.call("uncertainty", self.saved, "--json", "--draws=200")[1]
            assert drawn["stated"] == near(self.plant.cost(self.plant.baseline) - answer["cost"])
            assert 0 <= drawn["wins"] <= 1 and sum(drawn["histogram"]["counts"]) == 200

    def certificate(self):
        path = self.folder / "proof.json"
        if self.solve("--certificate", path, words=["`--certificate`"])["order"]:
            self.call("verify", path)

    def checkpoint(self):
        for _ in ("start", "go on"):
            self.solve("--checkpoint", self.folder / "proof.zip", words=["`--checkpoint`"])

    def steps(self, endings=ENDINGS):
        """Names and functions, any of which may raise `Refused`."""
        answers = []
        yield "solve", lambda: answers.append(self.solve())
        for answer in (answer for answer in answers if answer["order"]):
            yield "reopen", lambda answer=answer: self.reopen(answer)
            for ending in endings:
                yield ending, lambda answer=answer, ending=ending: self.export(answer, ending)
            yield "uncertainty", lambda answer=answer: self.uncertainty(answer)
        for against in ("peak", "moves"):
            yield f"trade-off {against}", lambda against=against: self.trade_off(against)
        for name in [
            "evaluate",
            "plan",
            "split",
            "simulate",
            "compare",
            "demands",
            "certificate",
            "checkpoint",
        ]:
            yield name, getattr(self, name)

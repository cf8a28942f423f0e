"""Random plants, written in each shape and spelling, are read back as they were."""

import csv
import io
import math
import random
from collections import Counter
from itertools import pairwise

import pytest
import xlsxwriter

PLAIN = ["Saw", "Gear hobber", "Säge", "Fräse 2", "Oven", "CNC-1", "Wash, dry", "A & B", "Press"]
TRICKY = ["007", "7", "1.10", "1e3", "NA", "null", "None", "2024-05-01", "1/2", "TRUE", "nan"]
TRICKY += ["Op 10", "Machine 1", "Machine 2", "A", "B", "M", "To", "Length", "Input", "Output"]
TRICKY += ["<b>Saw</b>", '12" saw']
NUMBERS = [str(number) for number in range(1, 13)]
SEEDS = 40


def random_plant(rng):
    names = rng.sample(rng.choice([PLAIN, PLAIN + TRICKY, TRICKY, NUMBERS]), rng.randint(2, 9))
    lengths = [rng.randint(1, 90) / 4 for _ in names]
    ways = [names] + [rng.choices(names, k=rng.randint(2, 6)) for _ in range(rng.randint(0, 5))]
    routings = [
        (f"Part {k}", rng.randint(1, 9000), rng.randint(1, 9), way) for k, way in enumerate(ways)
    ]
    flows = Counter()
    for _, quantity, size, way in routings:
        for pair in pairwise(way):
            if pair[0] != pair[1]:
                flows[pair] += math.ceil(quantity / size)
    return names, lengths, routings, dict(flows)


def chart(rng, names, routings, flows):
    down, across, zero = rng.sample(names, len(names)), names, rng.choice([0, "", "-"])
    rows = [[rng.choice(["", "From/To", "von \\ nach"]), *across]]
    rows += [[source, *(flows.get((source, each), zero) for each in across)] for source in down]
    if rng.random() < 0.5:
        for row in rows[1:]:
            row.append(sum(flows.get((row[0], each), 0) for each in across))
        rows[0].append("Total")
        rows.append(["Total", *(sum(flows.get((one, each), 0) for one in down) for each in across)])
    return rows


def bare_chart(rng, names, routings, flows):
    return [[flows.get((source, target), 0) for target in names] for source in names]


def moves(rng, names, routings, flows):
    header = rng.choice(
        [["From", "To", "Trips"], ["Origen", "Destino", "Viajes"], ["VON", "NACH", "MENGE"]]
    )
    return shuffled_columns(rng, [header, *([*pair, amount] for pair, amount in flows.items())])


def column_a_step(rng, names, routings, flows):
    most = max(len(way) for *_, way in routings)
    header = ["Part", "Demand", "Load size", *(f"Step {step + 1}" for step in range(most))]
    rows = [[*head, *way, *[""] * (most - len(way))] for *head, way in routings]
    return shuffled_columns(rng, [header, *rows])


def one_cell(rng, names, routings, flows):
    arrow = rng.choice([" > ", " -> ", " → ", " | "])
    rows = [[*head, arrow.join(way)] for *head, way in routings]
    return shuffled_columns(rng, [["Product", "Qty", "Batch", "Route"], *rows])


def row_a_step(rng, names, routings, flows):
    rows = [
        [*head, 10 * step + 10, name] for *head, way in routings for step, name in enumerate(way)
    ]
    rng.shuffle(rows)
    return shuffled_columns(rng, [["Item", "Quantity", "Load size", "Op", "Work centre"], *rows])


def shuffled_columns(rng, rows):
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    return [[row[column] for column in order] for row in rows]


def surrounded(rng, rows):
    margin = [""] * rng.choice([0, 0, 1, 2])
    above = rng.choice([[], [["Hall two, spring"], []], [[], []]])
    below = rng.choice([[], [[], ["Source: our own count"]]])
    return [margin + row for row in above + rows + below]


def as_text(rng, tables):
    separator, end = rng.choice(",;\t"), rng.choice(["\n", "\r\n", "\r"])
    pattern = rng.choice(["{}", "{:.2f}", "{:,.2f}"])
    marks = rng.choice([{}, str.maketrans(".,", ",."), str.maketrans(".,", ",\xa0")])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    for rows in tables:
        text = io.StringIO()
        csv.writer(text, delimiter=separator, lineterminator=end).writerows(
            [
                cell if isinstance(cell, str) else pattern.format(cell).translate(marks)
                for cell in row
            ]
            for row in rows
        )
        yield text.getvalue().replace("→", "→" if "utf" in encoding else ">").encode(encoding)


def as_workbook(rng, tables):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        for rows in rng.sample([*tables, [["Read me first"]]], 3):
            sheet = workbook.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return content.getvalue()


@pytest.mark.parametrize("shape", [chart, bare_chart, moves, column_a_step, one_cell, row_a_step])
def test_a_random_plant_is_read_back(read, flows_of, shape):
    for seed in range(SEEDS):
        rng = random.Random(seed)
        names, lengths, routings, flows = random_plant(rng)
        machines = [
            ["Machine", "Width", "Length (m)"],
            *([name, 1.5, length] for name, length in zip(names, lengths, strict=True)),
        ]
        tables = [shape(rng, names, routings, flows), shuffled_columns(rng, machines)]
        tables = [surrounded(rng, rows) for rows in tables]
        if seed % 4:
            first, second = as_text(rng, tables)
            project = read(first, machines=second).project
        else:
            project = read(as_workbook(rng, tables)).project
        assert (project.names, project.lengths.tolist()) == (names, lengths), seed
        assert flows_of(project) == flows, seed

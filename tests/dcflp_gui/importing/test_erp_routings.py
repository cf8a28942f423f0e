"""Two products, as ERP systems and planners export their routings."""

import re

import pytest

STEPS = [
    ("Hub", 10, "Shear", 20),
    ("Hub", 20, "Punch", 20),
    ("Hub", 30, "Coat", 20),
    ("Lid", 10, "Punch", 7),
    ("Lid", 20, "Shear", 7),
]
ONCE = {("Shear", "Punch"): 1, ("Punch", "Coat"): 1, ("Punch", "Shear"): 1}
PLANT = {("Shear", "Punch"): 20, ("Punch", "Coat"): 20, ("Punch", "Shear"): 7}


def export(headings, row, *more):
    """A row a step: product `p`, operation `o`, machine `m`, quantity `q`, a time `t`, line `n`."""
    rows = [
        row.format(p=p, o=o, m=m, q=q, t=3 * n + 2, n=n, c=q + 5000)
        for n, (p, o, m, q) in enumerate(STEPS, 1)
    ]
    return "\n".join([headings, *rows, *more]) + "\n"


WITHOUT_DEMAND = [
    (
        "MANDT;PLNTY;PLNNR;PLNAL;VORNR;ARBPL;BMSCH;VGW01;MATNR",
        "100;N;{c};01;00{o};{m};1000;{t};{p}",
    ),
    ("MAPL-MATNR;PLPO-VORNR;CRHD-ARBPL;PLPO-BMSCH;PLPO-LOEKZ", "{p};00{o};{m};100;"),
    ("PLNNR|VORNR|ARBPL|STEUS|LTXA1", "{c}|00{o}|{m}|PP01|work"),
    ("Material,Plant,Group,Group Counter,Activity,Work ctr,Base qty", "{p},1000,{c},1,{o},{m},50"),
    (
        "Material;Werk;Vorgang;Arbeitsplatz;Basismenge;Rüstzeit;Maschinenzeit",
        "{p};1;{o};{m};100;{t};4",
    ),
    ("Material,Op.,Work Centre,Base Qty.,Un,Setup,Machine,Labor", "{p},{o},{m},100,PC,{t},{n},2"),
    ("P/N,Op Nbr,Wrk Ctr,Cavities,C/T", "{p},{o},{m},4,{t}"),
    ("Parent Item,Routing Seq,Mach No,No. of Machines", "{p},{o},{m},2"),
    ("ro_routing,ro_op,ro_wkctr,ro_run,ro_yield_pct", "{p},{o},{m},{t},100"),
    ("POFACI,POPRNO,POOPNO,POPLGR,POPITI", "A01,{p},{o},{m},{t}"),
    ("StockCode,Operation,WorkCentre,IExpUnitRunTim,IQuantity", "{p},{o},{m},{t},{q}"),
    ("BOM ID,Operation ID,Work Center,Run Units,Run Time", "{p},{o},{m},{q},{t}"),
    ("PART_NO,OPERATION_NO,WORK_CENTER_NO,MACH_RUN_FACTOR", "{p},{o},{m},{q}"),
    ("Job Head Job Num,Job Oper Opr Seq,Job Op Dtl Resource Grp Id", "{p},{o},{m}"),
    ("partno,opno,workcenterid", "{p},{o},{m}"),
    ("Product,Operation,WorkCenter,OperationReferenceQuantity", "{p},{o},{m},10"),
    (
        "Company,PartNum,RevisionNum,OprSeq,OpCode,ResourceGrpID,ProdStandard,QtyPer",
        "E,{p},A,{o},OP{n},{m},{t},1",
    ),
    ("PartOpr_PartNum,PartOpr_OprSeq,PartOpDtl_ResourceID,PartOpr_EstSetHours", "{p},{o},{m},{t}"),
    ("ECOOpr.PartNum,ECOOpr.OprSeq,ECOOpr.OpCode", "{p},{o},{m}"),
    ("JobNum,AssemblySeq,OprSeq,ResourceGrpID", "{p},0,{o},{m}"),
    ("Part,Rev,Opr,Operation,Resource Group,Prod Std", "{p},A,{o},work,{m},{t}"),
    (
        "ROUTEID,OPERATIONNUMBER,OPERATIONID,WRKCTRID,PROCESSQUANTITY,PROCESSTIME",
        "{p},{o},X{n},{m},100,{t}",
    ),
    (
        "Item number,Route number,Oper. No.,Priority,Operation,Resource,Run time,Process qty.,Next",
        "{p},R{c},{o},Primary,X{n},{m},{t},10,{o}0",
    ),
    (
        "Routing No.,Operation No.,Type,No.,Description,Setup Time,Run Time,Lot Size",
        "{p},{o},Work Center,{m},work,{t},2,100",
    ),
    ("Routing No_,Version Code,Operation No_,Work Center No_,Run Time", "{p},,{o},{m},{t}"),
    ("bom_id/id,name,sequence,workcenter_id/id,time_cycle_manual", "{p},work {n},{o},{m},{t}"),
    ("id,name,workcenter_id:id,bom_id:id,sequence", "op{n},work {n},{m},{p},{o}"),
    ("Bill of Material,Operation,Work Center,Duration (minutes)", "{p},work {n},{m},{t}"),
    ("bom_id,sequence,workcenter_id", "{p},100,{m}"),
    (
        "ASSEMBLY_ITEM_ID,OPERATION_SEQ_NUM,DEPARTMENT_CODE,RESOURCE_CODE,USAGE_RATE_OR_AMOUNT",
        "{p},{o},D1,{m},{t}",
    ),
    ("item,oper_num,wc,run_mch_hrs,setup_hrs", "{p},{o},{m},{t},1"),
    ("ITMREF_0;ROUALT_0;OPENUM_0;WST_0;BASQTY_0", "{p};1;{o};{m};100"),
    ("IRKIT,IROPSQ,IRMCU,IRRUNM", "{p},{o},{m},{t}"),
    ("PART_NO,OPERATION_NO,WORK_CENTER_NO,MACH_RUN_FACTOR,MACH_SETUP_TIME", "{p},{o},{m},{t},1"),
    ("StockCode,Route,Operation,WorkCentre,IExpUnitRunTim", "{p},0,{o},{m},{t}"),
    ("WORKORDER_BASE_ID,SEQUENCE_NO,RESOURCE_ID,SETUP_HRS,RUN", "{p},{o},{m},{t},4"),
    ("Part,Op No,Machine,Cycle time [s]", "{p},{o},{m},{q}"),
    ("Part,Step,Machine,Minutes per piece", "{p},{o},{m},{q}"),
    ("Part,Machine,Operation number,Processing time", "{p},{m},{o},{t}"),
    ("Part,Seq,Machine,Std hours,Pieces per hour", "{p},{o},{m},{t},{q}"),
    ("Part,Op,Machine,Run rate (pcs/hr)", "{p},{o},{m},{q}"),
    ("Part,Op,Machine,Time per unit,Units per hour", "{p},{o},{m},{t},{t}0"),
    ("Part,Op,Machine,BaseQuantity", "{p},{o},{m},{q}"),
    ("Part,Op,Machine,Per quantity,Run min", "{p},{o},{m},{q},{t}"),
    ("Job ID,Operation ID,Machine ID,Duration", "{p},{o},{m},{t}"),
    ("Teil;AG;Maschine;tr [min];te [min]", "{p};{o};{m};{t};1,5"),
    ("Article;Opération;Poste de charge;Quantité de base;Temps de réglage", "{p};{o};{m};100;{t}"),
    ("Material;Operación;Puesto de trabajo;Cantidad base;Tiempo máquina", "{p};{o};{m};100;{t}"),
    ("物料编码,工序号,工作中心,基本数量,准备时间", "{p},{o},{m},100,{t}"),
]
WITH_DEMAND = [
    ("AUFNR;MATNR;VORNR;ARBPL;GAMNG;BMSCH", "{c};{p};00{o};{m};{q};1000"),
    ("Material,Operation,Work Center,Base Quantity,Annual demand", "{p},{o},{m},1000,{q}"),
    (
        "Order,Material,Oper./Act.,Work center,Operation quantity,Confirmed yield",
        "{c},{p},{o},{m},{q},{t}",
    ),
    (
        "JobOper_JobNum,JobHead_PartNum,JobOper_OprSeq,JobOpDtl_ResourceGrpID,JobHead_ProdQty",
        "{c},{p},{o},{m},{q}",
    ),
    ("ProdId,OprNum,WrkCtrId,QtySched,ProcessPerQty", "{p},{o},{m},{q},100"),
    (
        "Prod. Order No.,Operation No.,Work Center No.,Input Quantity,Run Time",
        "{p},{o},{m},{q},{t}",
    ),
    (
        "product_tmpl_id,product_qty,operation_ids/sequence,operation_ids/workcenter_id/name",
        "{p},{q},{o},{m}",
    ),
    (
        "Product/Name,Quantity,Operations/Operation,Operations/Work Center/Display Name",
        "{p},{q},work {n},{m}",
    ),
    ("Produkt;Menge;Vorgänge/Reihenfolge;Vorgänge/Arbeitsplatz", "{p};{q};{o};{m}"),
    (
        "Item,Quantity,Sequence ID (Operations),Workstation (Operations),"
        "Operation Time (Operations)",
        "{p},{q},{o},{m},{t}",
    ),
    ("Part #,OpNo,W/C,Qty", "{p},{o},{m},{q}"),
    ("Part,Op,Primary machine,Alt machine,Qty", "{p},{o},{m},Laser,{q}"),
    ("Part,Qty,Op,Machine,Setup qty,Valid from", "{p},{q},{o},{m},{t},2020-01-0{n}"),
    ("Part No.,Part Name,EAU,Op,Work Center", "{p},part {c},{q},{o},{m}"),
]


@pytest.mark.parametrize(("headings", "row"), WITHOUT_DEMAND, ids=lambda text: text[:40])
def test_base_quantities_times_and_numbers_are_no_demand(read, flows_of, headings, row):
    loaded = read(export(headings, row))
    assert flows_of(loaded.project) == ONCE
    assert any("no quantity was found" in warning for warning in loaded.warnings)


@pytest.mark.parametrize(("headings", "row"), WITH_DEMAND, ids=lambda text: text[:40])
def test_the_demand_is_found_among_a_system_s_fields(read, flows_of, headings, row):
    loaded = read(export(headings, row))
    assert flows_of(loaded.project) == PLANT
    assert len(loaded.warnings) == 1, "only that of the lengths"


@pytest.mark.parametrize(
    ("heading", "kept", "gone"),
    [
        ("LOEKZ", "", "X"),
        ("Deletion Indicator", "", "X"),
        ("Del. ind.", "", "L"),
        ("Löschkennzeichen", "", "X"),
        ("IsDeleted", "false", "true"),
        ("Deleted?", "N", "Y"),
        ("Inactive", "0", "1"),
        ("Obsolete", "No", "Yes"),
        ("Blocked", "No", "Yes"),
        ("Active", "TRUE", "FALSE"),
        ("Active", "X", ""),
        ("Active (Y/N)", "Y", "N"),
        ("active_flag", "1", "0"),
        ("Operations/Active", "True", "False"),
        ("Operation active", "yes", "no"),
        ("Op deleted", "", "x"),
        ("Status", "Released", "Deleted"),
        ("Status", "Active", "Inactive"),
        ("Status", "A", "I"),
        ("System status", "REL PRT", "REL DLT"),
        ("Valid to", "31.12.9999", "31.12.2019"),
        ("DISABLE_DATE", "", "01-JAN-2020"),
    ],
)
def test_operations_that_are_not_in_use_are_left_out(read, flows_of, heading, kept, gone):
    row, extra = "{p};{o};{m};{q};" + kept, f"Hub;20;Laser;20;{gone}"
    loaded = read(export(f"Material;Operation;Work Center;Quantity;{heading}", row, extra))
    assert flows_of(loaded.project) == PLANT
    assert "Laser" not in loaded.project.names
    assert any("left out" in notice and "row 7" in notice for notice in loaded.notices)


@pytest.mark.parametrize("numbers", [(10, 20), (15, 25)])
@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("PLNAL", "01", "02"),
        ("PLNNR", "5001", "5002"),
        ("Grp. Counter", "1", "2"),
        ("RevisionNum", "A", "B"),
        ("AltMethod", "", "LASER"),
        ("Version Code", "V9", "V10"),
        ("Routing version", "1", "2"),
        ("Prod. Version", "0001", "0002"),
        ("Route ID", "R1", "R2"),
        ("Routing", "Main", "Spare"),
        ("Alternative", "1", "2"),
        ("Alt. No.", "1", "2"),
        ("Process plan", "1", "2"),
        ("Method", "Normal", "Rush"),
    ],
)
def test_two_versions_are_refused_with_options_that_pick(
    read, flows_of, advice, heading, first, second, numbers
):
    more = [f"Hub,{second},{o},{m},20" for o, m in zip(numbers, ("Laser", "Coat"), strict=True)]
    text = export(f"Part,{heading},Op,Machine,Qty", f"{{p}},{first},{{o}},{{m}},{{q}}", *more)
    with pytest.raises(ValueError, match="Hub has 2 routings") as refusal:
        read(text)
    assert heading in str(refusal.value)
    plants = [flows_of(read(text, **dict([each])).project) for each in advice(refusal.value)]
    assert plants[:3] == [PLANT, PLANT, {("Laser", "Coat"): 20, ("Punch", "Shear"): 7}]
    assert plants[3] == PLANT | {("Laser", "Coat"): 20}


@pytest.mark.parametrize(
    "text",
    [
        export("Part,Op,Machine,Qty", "{p},{o},{m},{q}", "Hub,20,Laser,20"),
        export("Part,Op,Priority,Machine,Qty", "{p},{o},1,{m},{q}", "Hub,20,2,Laser,20"),
        export("Part,Op,Alternative,Machine,Qty", "{p},{o},,{m},{q}", "Hub,20,X,Laser,20"),
        export("Part,Op,Alt,Machine,Qty", "{p},{o},1,{m},{q}", "Hub,20,2,Laser,20"),
        "Product,Quantity,Operations/Work Center\nHub,20,Shear\n,,Punch\n,,Coat\n"
        "Hub,20,Laser\n,,Coat\nLid,7,Punch\n,,Shear\n",
        "Reference,Product,Quantity,Operations/Work Center\nV1,Hub,20,Shear\n,,,Punch\n,,,Coat\n"
        "V2,Hub,20,Laser\n,,,Coat\nV1,Lid,7,Punch\n,,,Shear\n",
        export("Part,Sequence,Operation,Machine,Qty", "{p},0,{o},{m},{q}", "Hub,1,20,Laser,20"),
        "Part,Qty,Route\nHub,20,Shear > Punch or Laser > Coat\nLid,7,Punch > Shear\n",
        "Part,Qty,Route\nHub,20,Shear > Punch/Laser > Coat\nLid,7,Punch > Shear\n",
        "Part,Qty,Route\nHub,20,Shear > (Punch | Laser) > Coat\nLid,7,Punch > Shear\n",
        "Part,Qty,Op 1,Op 2,Op 3\nHub,20,Shear,Punch / Laser,Coat\nLid,7,Punch,Shear,\n",
        "Part,Rev,Qty,Route\nHub,A,20,Shear>Punch>Coat\nHub,B,20,Laser>Coat\nLid,A,7,Punch>Shear\n",
    ],
)
def test_alternatives_are_refused_with_an_option_that_picks(read, flows_of, advice, text):
    with pytest.raises(ValueError, match=r"Hub.*never merged") as refusal:
        read(text)
    project = read(text, **dict(advice(refusal.value)[:1])).project
    assert flows_of(project) == PLANT
    assert len(project.machines) == 3
    assert "Laser" in read(text, pick="last").project.names


SPELLINGS = {
    "times in brackets": "Part,Qty,Route\nHub,20,Shear(2)-Punch(3.5)-Coat(10)\n"
    "Lid,7,Punch(4)-Shear(1)",
    "times with units": "Part;Qty;Route\nHub;20;Shear [2 min] → Punch [0,5 h] → Coat\n"
    "Lid;7;Punch [40s] → Shear",
    "times between commas": 'Part,Qty,Route\nHub,20,"Shear (2), Punch (3), Coat (9)"\n'
    'Lid,7,"Punch (5), Shear (4)"',
    "times between spaces": "Part,Qty,Route\nHub,20,Shear(12) Punch(3) Coat(9)\n"
    "Lid,7,Punch(5) Shear(4)",
    "times with words": "Part;Qty;Route\nHub;20;Shear (setup 5, run 2) > Punch (3 Minuten) > Coat\n"
    "Lid;7;Punch > Shear",
    "machines to choose from": export("Part,Op,Machine 1,Machine 2,Qty", "{p},{o},{m},Laser,{q}"),
    "an operation done outside": export("Part,Op,Machine,Qty", "{p},{o},{m},{q}", "Hub,25,,20"),
    "times in columns": "Part,Qty,Op 1,Op 2,Op 3\nHub,20,Shear (4),Punch (3),Coat (9)\n"
    "Lid,7,Punch (5),Shear (8),",
    "times after a colon": "Part,Qty,Route\nHub,20,Shear (0:30) > Punch (1:15) > Coat\n"
    "Lid,7,Punch (0:05) > Shear",
    "first row only": "Product,Quantity,Operations/Work Center\nHub,20,Shear\n,,Punch\n,,Coat\n"
    "Lid,7,Punch\n,,Shear",
    "components beside": "Product,Quantity,BoM Lines/Component,"
    "BoM Lines/Quantity,Operations/Work Center\n"
    "Hub,20,Steel,2,Shear\n,,Paint,1,Punch\n,,,,Coat\nLid,7,Steel,1,Punch\n,,Foil,3,Shear\n"
    ",,Clip,4,",
    "banner": "Product,Demand,Sequence of operations,,\n,,1st,2nd,3rd\nHub,20,Shear,Punch,Coat\n"
    "Lid,7,Punch,Shear,",
    "banner over operations": "Part,Annual,Routing,,\nNo.,volume,Op 10,Op 20,Op 30\n"
    "Hub,20,Shear,Punch,Coat\nLid,7,Punch,Shear,",
    "banner, names below": ",,Process steps,,\nPart,Qty,Step 1,Step 2,Step 3\n"
    "Hub,20,Shear,Punch,Coat\nLid,7,Punch,Shear,",
    "banner, stages below": "Part,Qty,Route,,\n,,Cutting,Forming,Finishing\n"
    "Hub,20,Shear,Punch,Coat\nLid,7,Punch,Shear,",
    "banner, words below": "Part,Qty,Operations,,\n,,First,Second,Third\n"
    "Hub,20,Shear,Punch,Coat\nLid,7,Punch,Shear,",
    "banner for each step, names below": ",,Op 1,,Op 2,,Op 3,\n"
    "Part,Qty,Machine,Time,Machine,Time,Machine,Time\nHub,20,Shear,1,Punch,2,Coat,3\n"
    "Lid,7,Punch,4,Shear,5,,\n",
    "banner for each step": "Part,Qty,Op 1,,Op 2,,Op 3,\n,,Machine,Time,Machine,Time,Machine,Time\n"
    "Hub,20,Shear,2,Punch,3,Coat,4\nLid,7,Punch,1,Shear,5,,",
    "banner, German": "Teil;Menge;Arbeitsgänge;;\n;;AG 1;AG 2;AG 3\nHub;20;Shear;Punch;Coat\n"
    "Lid;7;Punch;Shear;",
    "SAP list": "-" * 40
    + "\n"
    + export("|Material|OpAc|Work ctr|Quantity|\n|" + "-" * 38 + "|", "|{p}  |00{o}|{m} | {q}|"),
}
WIDE = "Part,Qty,Step 1,Step 2,Step 3\nHub,20,Shear,Punch,Coat\nLid,7,Punch,Shear,\n"
BELOW = [
    "\nPart,Material,Finish,Colour,Customer\nHub,Steel,Matt,Red,Acme\nLid,Brass,Gloss,Blue,Bolt\n",
    "\n\nPart data\nPart,Width,Height,Mass\nHub,40,55,3\nLid,70,12,8\n",
    "Part,Wide (mm),High (mm),Mass (kg)\nHub,40,55,3\nLid,70,12,8\n",
    "\nItem,Time 1,Time 2,Time 3\nHub,4,5,3\nLid,7,1,\n",
    "\nPart,Qty,Time 1,Time 2,Time 3\nHub,20,4,5,3\nLid,7,7,1,\n",
    "\nProcessing times\nPart,Qty,Step 1,Step 2,Step 3\nHub,20,4,5,3\nLid,7,7,1,\n",
    "\nPart no,Shear,Punch,Coat\nHub,4,5,3\nLid,7,1,\n",
    "\nLegend\nShear,cuts the blank\nPunch,makes the holes\n",
    "\nShift,Start,End,Crew\nEarly,6:00,14:00,Red\nLate,14:00,22:00,Blue\n",
    "\n\nSupplier,City,Contact,Terms\nAcme,Linz,Desk,Net\n",
]


@pytest.mark.parametrize("case", SPELLINGS)
def test_other_spellings_give_the_same_plant(read, flows_of, case):
    project = read(SPELLINGS[case]).project
    assert flows_of(project) == PLANT
    assert len(project.machines) == 3


@pytest.mark.parametrize("below", BELOW)
@pytest.mark.parametrize(
    "routings", [WIDE, export("Part,Op,Machine,Qty", "{p},{o},{m},{q}")], ids=["wide", "long"]
)
def test_a_table_under_the_routings_is_no_part_of_them(read, flows_of, routings, below):
    project = read(routings + below).project
    assert flows_of(project) == PLANT
    assert len(project.machines) == 3


def test_a_number_in_brackets_may_tell_two_machines_apart(read):
    text = "Part,Qty,Route\nHub,20,Saw > Lathe (1) > Wash\nLid,7,Saw > Lathe (2) > Wash\n"
    assert read(text).project.names == ["Saw", "Lathe (1)", "Wash", "Lathe (2)"]


ROUTINGS = export("MATNR;VORNR;ARBPL;BMSCH", "{p};{o};{m};100")


@pytest.mark.parametrize(
    "quantities",
    [
        "Product,Demand\nLid,7\nHub,20\n",
        "MATNR;PLNMG\nHUB;20\nlid;7\n",
        "Hub,20\nLid,7\n",
        "Hub\t20\nLid\t7\nTotal\t27\n",
        "Forecast\n\nSKU,Description,Price,Annual volume\nHub,Wheel hub,3.5,20\nLid,Cover,1.5,7\n",
        "Name,Pieces,Pieces per box\nHub,200,10\nLid,13,2\n",
        "Artikelnummer;Jahresbedarf\nHub;20\nLid;7\n",
        "Thing,How many\nHub,20\nLid,7\n",
        "Item,2026\nHub,20\nLid,7\n",
        "Order,Part,Qty\n1,Hub,15\n2,Lid,7\n3,Hub,5\n",
    ],
)
def test_the_demand_may_be_in_a_file_of_its_own(read, flows_of, quantities):
    assert flows_of(read(ROUTINGS, quantities=quantities).project) == PLANT


def test_products_missing_on_either_side_are_named(read, flows_of):
    loaded = read(ROUTINGS, quantities="Part,Qty\nHub,20\nPin,3\n")
    assert flows_of(loaded.project) == {("Shear", "Punch"): 20, ("Punch", "Coat"): 20}
    assert "no trips: Lid" in loaded.warnings[0] and "left out: Pin" in loaded.warnings[1]


def test_leading_zeros_do_not_keep_a_product_from_its_demand(read, flows_of):
    text = ROUTINGS.replace("Hub", "000000000000004711").replace("Lid", "000000000000004712")
    assert flows_of(read(text, quantities="Material,Qty\n4711,20\n4712,7\n").project) == PLANT


@pytest.mark.parametrize(
    ("quantities", "periods"),
    [
        ("Part,2026,2027\nHub,20,1\nLid,7,2\n", "'2026' and '2027'"),
        ("Part,Demand 2026,Demand 2027\nHub,20,1\nLid,7,2\n", "'Demand 2026' and 'Demand 2027'"),
        ("Part,FY26,FY27,Total\nHub,20,1,21\nLid,7,2,9\n", "'FY26' and 'FY27'"),
        ("Part,Plan 2026,Plan 2027\nHub,20,1\nLid,7,2\n", "'Plan 2026' and 'Plan 2027'"),
        ("Part,Year 1,Year 2\nHub,20,1\nLid,7,2\n", "'Year 1' and 'Year 2'"),
        ("Part,Jan,Feb\nHub,20,1\nLid,7,2\n", "'Jan' and 'Feb'"),
        ("Part,Demand,\n,2026,2027\nHub,20,1\nLid,7,2\n", "2026.*2027"),
        ("Part,Year,Qty\nHub,2026,20\nLid,2026,7\nHub,2027,1\nLid,2027,2\n", "'2026' and '2027'"),
    ],
)
def test_quantities_of_several_periods_are_demands(read, flows_of, quantities, periods):
    project = read(ROUTINGS, quantities=quantities).project
    assert re.search(periods, " and ".join(f"'{name}'" for name in project.demands.names))
    assert (len(project.demands), flows_of(project.for_demand(0))) == (2, PLANT)
    added = read(ROUTINGS, quantities=quantities, demands_by="none").project
    assert flows_of(added)["Shear", "Punch"] == 21


def test_quantities_for_flows_without_products_are_refused(read):
    with pytest.raises(ValueError, match="--quantities is for routings"):
        read("From,To,Trips\nA,B,3\n", quantities="Part,Qty\nHub,20\n")


@pytest.mark.parametrize("heading", ["Weight", "Stock", "Price 2026"])
def test_a_list_of_other_figures_for_the_products_is_no_demand(read, flows_of, heading):
    assert flows_of(read(f"{ROUTINGS}\nPart;{heading}\nHub;20\nLid;7\n").project) == ONCE


def test_the_demand_may_stand_below_the_range_of_the_routings(read, flows_of):
    text = "Part,Route\nHub,Shear>Punch>Coat\nLid,Punch>Shear\n\n\nPart,Qty\nHub,20\nLid,7\n"
    assert flows_of(read(text, range="A1:B3").project) == PLANT


def test_german_compounds_name_the_order_and_the_operation(read, flows_of):
    lines = export("Auftragsnummer;Vorgangsnummer;Arbeitsplatz;Auftragsmenge", "{p};{o};{m};{q}")
    headings, *rows = lines.splitlines()
    assert flows_of(read("\n".join([headings, *reversed(rows)])).project) == PLANT


@pytest.mark.parametrize("route", ["Shear(3)-Punch(4.5)-Coat(2)", "Shear Punch Coat"])
def test_a_route_may_be_typed_in_another_way_than_the_others(read, flows_of, route):
    text = f"Job;Route;Batch qty/week\nHub;{route};20\nLid;Punch (1.5) - Shear (2.5);7\n"
    assert flows_of(read(text).project) == PLANT


def test_a_machine_time_is_not_offered_as_the_machine(read):
    text = export("Material,Op.,Work center,Qty,Setup,Machine,Labor", "{p},{o},{m},{q},5,{t},2")
    assert len(read(text).warnings) == 1, "only that of the lengths"


def test_a_routing_that_runs_through_two_plants_is_asked_about(read, flows_of, advice):
    text = "Part,Plant,Op,Machine\nHub,N,10,Shear\nHub,N,20,Punch\nHub,S,30,Coat\n"
    with pytest.raises(ValueError, match="If they are one routing") as refusal:
        read(text)
    project = read(text, **dict(advice(refusal.value)[-1:])).project
    assert flows_of(project) == {("Shear", "Punch"): 1, ("Punch", "Coat"): 1}

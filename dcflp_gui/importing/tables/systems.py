"""The field names of ERP and process-mining systems, by role. They are written as in `vocabulary`.

Spaces do not matter either, so that OperationNumber and OPERATIONNUMBER are one field.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class System:
    """`fields` mean the same wherever they stand, and `plain_words` only beside one of them.

    A field may follow one of the `tables`, as in PLPO-VORNR or Operations/Work Center. All fields
    of the `other_tables` are about something else.
    """

    fields: Mapping[str, str]
    plain_words: Mapping[str, str] = field(default_factory=dict)
    tables: str = ""
    other_tables: str = ""


SYSTEMS = {
    "SAP": System(
        {
            "product": "MATNR, PLNBEZ",
            "order": "AUFNR, ManufacturingOrder, MfgOrder, ~AUFPL",
            "batch": "CHARG, SERNR, SFC",
            "routing": "PLNNR, ProductionRoutingGroup, BillOfOperationsGroup, Task list group",
            "version": """PLNAL, VERID, PLNFL, APLFL, ~WERKS, Group Counter, GrC, Grp.Countr, PGZ,
                Grp. Counter, Group Ctr, Grp. Ctr,
                Plangruppenzähler, ProductionRouting, BillOfOperationsVariant,
                ProductionRoutingSequence""",
            "operation": """VORNR, OpAc, Oper./Act., Operation/Activity, Op./Act.,
                ManufacturingOrderOperation""",
            "machine": "ARBPL, ~ARBID, ~WorkCenterInternalID",
            "quantity": """GAMNG, PSMNG, PLNMG, BDMNG, GSMNG, ~MGVRG, ~LMNGA, ~Operation Quantity,
                ~Vorgangsmenge, MfgOrderPlannedTotalQty, ~OpPlannedTotalQuantity""",
            "deleted": """LOEKZ, LKENZ, LVORM, STOKZ, IsMarkedForDeletion, IsDeleted,
                IsImplicitlyDeleted""",
            "expiry": "DATUB, ValidityEndDate",
            "time": "ISDD, ISDZ, ~BUDAT",
            "unrelated": """BMSCH, OperationReferenceQuantity, VGW, VGE, LAR, LTXA, KTEXT, MAKTX,
                STEUS, MEINH, MANDT, PLNTY, PLNKN, ZAEHL, DATUV, ANDAT, AEDAT, LOSVN, LOSBS, UMREZ,
                UMREN, UVORN, StandardWorkQuantity, Standard value, Vorgabewert""",
        },
        plain_words={"routing": "Group, Gruppe", "version": "Sequence, Folge"},
        tables="PLPO, PLKO, PLAS, PLFL, MAPL, CRHD, MARA, MARC, AFKO, AFPO, AFVC, AFVV, AFRU, AUFK",
        other_tables="STPO, RESB",
    ),
    "Epicor": System(
        {
            "product": "PartNum",
            "order": "JobNum, AssemblySeq, Asm",
            "version": "RevisionNum, AltMethod",
            "operation": "OprSeq, ~OpCode",
            "machine": "ResourceGrpID, ResourceGrp, Resource Group, Resource Group ID, WCCode",
            "quantity": "ProdQty, ~RunQty, ~RequiredQty",
            "unrelated": """QtyPer, ProdStandard, Prod Std, StdFormat, StdBasis, EstSetHours,
                EstProdHours, OpDtlSeq, OpDesc, ProdCrewSize, SetUpCrewSize, OpsPerPart""",
        },
        tables="""JobOper, JobOpDtl, JobHead, JobAsmbl, PartOpr, PartOpDtl, PartRev, ECOOpr,
            ECOOpDtl, LaborDtl""",
        other_tables="JobMtl, PartMtl, ECOMtl",
    ),
    "Odoo": System(
        {
            "product": "product_tmpl_id, Product Template, ~Product Variant",
            "routing": "bom_id, Bill of Material, Bill of Materials, BoM",
            "order": "production_id",
            "machine": "workcenter_id",
            "quantity": "product_qty, qty_production, Quantity To Produce",
            "unrelated": """time_cycle, time_cycle_manual, time_mode_batch, duration_expected,
                alternative_workcenter_ids, Alternative Workcenters, External ID""",
        },
        tables="""Operations, operation_ids, Work Orders, workorder_ids, Routing, routing_id,
            workcenter_lines, workcenter_line_ids, Vorgänge, Arbeitsgänge, Operaciones""",
        other_tables="""BoM Lines, bom_line_ids, Components, move_raw_ids, By-products,
            byproduct_ids""",
    ),
    "Dynamics 365 and AX": System(
        {
            "product": "ItemNumber, ItemId, ItemRelation",
            "order": "ProductionOrderNumber, ProdId",
            "routing": "RouteId, Route number, RouteRelation",
            "version": "RouteVersionId",
            "operation": "OperationNumber, OprNum, Oper. No., RouteOperationNumber, ~OprId",
            "priority": "OperationPriority, OprPriority",
            "machine": """WrkCtrId, WrkCtrGroupId, OperationsResourceId, OperationsResourceGroupId,
                RequiredOperationsResourceId, RequiredOperationsResourceGroupId,
                ~CostingOperationResourceId, ~Costing resource, ~WrkCtrIdCost""",
            "quantity": "QtySched, ScheduledQuantity",
            "enabled": "IsActive",
            "unrelated": """ProcessQuantity, ProcessPerQty, NextRouteOperationNumber, OprNumNext,
                TransferBatchQuantity, ScrapPercentage, AccumulatedScrapPercentage""",
        },
        tables="Route, RouteOpr, RouteVersion, ProdRoute, ProdTable",
    ),
    "Business Central and NAV": System(
        {
            "order": "Prod. Order No., FA-Nr.",
            "routing": "Routing No., Arbeitsplannr.",
            "version": "Version Code, Versionscode",
            "operation": "Arbeitsgangnr.",
            "machine": "Arbeitsplatzgruppennr.",
            "quantity": "Input Quantity",
            "unrelated": """Next Operation No., Previous Operation No., Routing Link Code,
                Routing Reference No., Send-Ahead Quantity, Concurrent Capacities""",
        },
        # Its lot size is the quantity that the run time is stated for.
        plain_words={"unrelated": "Lot Size, Losgröße"},
        tables="Routing Line",
    ),
    "Oracle and NetSuite": System(
        {
            "product": "ASSEMBLY_ITEM_ID, Assembly Item, INVENTORY_ITEM_ID",
            "order": "WIP_ENTITY_NAME",
            "routing": "ROUTING_SEQUENCE_ID, Manufacturing Routing, Work Definition",
            "version": "ALTERNATE_ROUTING_DESIGNATOR",
            "operation": "OPERATION_SEQ_NUM",
            "machine": "RESOURCE_CODE, ~DEPARTMENT_CODE, Manufacturing Work Center",
            "expiry": "DISABLE_DATE",
            "unrelated": """OPERATION_SEQUENCE_ID, RESOURCE_SEQ_NUM, USAGE_RATE_OR_AMOUNT,
                MINIMUM_TRANSFER_QUANTITY, ASSIGNED_UNITS, ORGANIZATION_ID""",
        },
    ),
    "Infor, Sage X3 and ERPNext": System(
        {
            "product": "ITMREF, production_item",
            "version": "ROUALT",
            "operation": "oper_num, OPENUM, sequence_id",
            "machine": "WST, W/C, Main work center",
            "unrelated": "BASQTY, time_in_mins, hour_rate",
        },
    ),
    "JD Edwards and VISUAL": System(
        {
            "product": "IRKIT, IRKITL",
            "order": "WORKORDER_BASE_ID",
            "version": "IRTRT",
            "operation": "IROPSQ",
            "machine": "IRMCU",
            "unrelated": "IRRUNM, IRRUNL, IRSETL, IRBQTY, IRMMCU",
        },
    ),
    "QAD, Infor M3 and SYSPRO": System(
        {
            "product": "POPRNO",
            "routing": "ro_routing",
            "operation": "ro_op, POOPNO",
            "machine": "ro_wkctr, ~ro_mch, POPLGR, ~IMachine",
            "quantity": "QtyToMake",
            "expiry": "ro_end",
            "unrelated": "ro_run, ro_setup, ro_yield_pct, POPITI, IExpUnitRunTim, IQuantity",
        },
    ),
    "XES, pm4py, Disco and Celonis": System(
        {
            "case": "case:concept:name, _CASE_KEY",
            "activity": "concept:name, ACTIVITY_EN, ACTIVITY_DE",
            "machine": "org:resource",
            "time": "time:timestamp, EVENTTIME",
            "lifecycle": "lifecycle:transition",
            "unrelated": "org:group, org:role, concept:instance, Variant index",
        },
        tables="case, event",
    ),
}

"""The words of column headings, in the languages that plants are commonly planned in.

Entries are separated by commas. Case, accents and punctuation do not matter. An entry after a
tilde is a weak sign, and gives way to a column with a stronger one. A word may stand under several
roles: it then has the first, unless a kind of table asks for another. The field names of ERP and
process-mining systems are in `systems.py`.
"""

ROLES = {
    "from": """from, sending, producer,
        source, origin, src, sender, supplier, predecessor, pickup, pick up, ~start,
        ~i, von, quelle, ursprung, sender, vorgänger, startort, abgangsort, de, depuis, origine,
        départ, provenance, desde, origen, origem, da, partenza, provenienza, van, bron, herkomst,
        od, z, skąd, źródło, odkud, zdroj, från, fra, mistä, honnan, nereden, kaynak, откуда, из,
        от, источник, отправитель, звідки, 从, 起点, 来源, 始点, 搬送元, 移動元, 出発, 출발,
        출발지""",
    "to": """to, receiving, consumer,
        target, destination, dest, dst, sink, receiver, successor, dropoff, drop off,
        ~end, ~j, nach, ziel, senke, empfänger, nachfolger, zielort, ~zu, ~an, ~bis, vers, a,
        arrivée, hacia, hasta, destino, para, destinazione, arrivo, naar, bestemming, doel, do,
        dokąd, cel, kam, cíl, till, til, mihin, hova, nereye, hedef, куда, в, до, назначение,
        получатель, куди, 到, 至, 终点, 目的地, 終点, 搬送先, 移動先, 到着, 도착, 도착지""",
    "trips": """trips, trip, flow, flows, moves, movements, loads, unit loads, transports,
        transfers, journeys, frequency, intensity, traffic, material flow, ~pallets, ~count,
        ~weight, ~value, ~rate,
        ~runs, fahrten, transporte, fluss, materialfluss, bewegungen, häufigkeit,
        intensität, ladungen, transportintensität, ~paletten, trajets, flux, voyages,
        déplacements, fréquence, mouvements, viajes, flujo, movimientos, frecuencia, traslados,
        viaggi, flusso, flussi, movimenti, trasporti, frequenza, viagens, fluxo, movimentos,
        ritten, stroom, kursy, przejazdy, przepływ, transporty, jízdy, tok, resor, turer, flöde,
        sefer, akış, рейсы, поток, перевозки, поездки, грузопоток, 次数, 流量, 物流量, 搬运次数,
        回数, 搬送回数,
        횟수, 물동량""",
    "quantity": """quantity, qty, demand, volume, amount, units, pieces, pcs, production,
        forecast, eau, annual usage, annual sales,
        ~output, ~order qty, ~order quantity, ~work order qty, ~work order quantity,
        ~job qty, ~job quantity, ~run size, menge, stückzahl, bedarf,
        anzahl, stück, stk, nachfrage, volumen,
        quantité, qté, demande, cantidad, demanda, unidades, quantità, domanda, pezzi, quantidade,
        qtd, aantal, hoeveelheid, vraag, ilość, liczba, popyt, množství, počet, antal, mängd,
        määrä, mennyiség, miktar, adet, количество, кол во, объем, спрос, кількість, 数量, 需求,
        需求量,
        产量, 生産量, 수량, 수요""",
    "load-size": """load size, handling unit, handling unit qty,
        load, unit load, unit load size, load quantity, load qty,
        transfer batch, transfer batch size, transfer lot, transfer size, transfer quantity,
        transport batch, transport lot, transport lot size, move quantity, move size,
        container size, container qty, container quantity, container capacity, pallet size,
        pallet qty, pallet quantity, bin size, bin quantity, pack size, pack qty, load capacity,
        ~batch, ~batch size, ~batch qty, ~batch quantity, ~lot, ~lot size, ~lot qty, transportlos,
        transportlosgröße, ladungsgröße, behältermenge, behälterinhalt, behältergröße, füllmenge,
        ladeeinheit, ladung, ~losgröße, ~los, lot de transfert, taille de charge, ~taille de lot,
        ~taille du lot, lote de transferencia, tamaño de carga, carga, ~lote, ~tamaño de lote,
        ~tamaño del lote, ~tamanho do lote, ~lotto, ~dimensione lotto, ~partijgrootte,
        ~batchgrootte, partia transportowa, ~wielkość partii, ~partia, ~dávka, ~партия,
        ~размер партии, 批量, 装载量, ロット, ロットサイズ, 로트""",
    "product": """product, ~model, p n, pn, fg item, parent item, parent part, ~style,
        products, part, parts, item, article, material, sku, component, finished product,
        finished good, part family, product family, workpiece, stock code, ~family,
        produkt, teil, artikel, bauteil, erzeugnis, werkstück, sachnummer, teile,
        produit, pièce, référence, producto, pieza, artículo, prodotto, pezzo, articolo, produto,
        peça, onderdeel, wyrób, część, výrobek, díl, tuote, termék, ürün, parça, изделие, деталь,
        продукт, 产品, 零件, 物料, 製品, 部品, 品番, 品名, 제품, 부품""",
    "order": """order, job, work order, production order, shop order, manufacturing order, wo,
        ~mo, prod order, process order, fa nr, fa nummer, ~n of,
        auftrag, fertigungsauftrag, produktionsauftrag, ordre de fabrication, orden de fabricación,
        orden de trabajo, ordine di produzione, ordem de produção, zlecenie, zakázka, заказ, 工单,
        订单, 製造指図""",
    "case": """case, idcase, case key, case identifier, trace, process instance, fall, cas, caso,
        przypadek, 案例""",
    "batch": """serial, serial number, sn, lot id, lot no, lot number, lot nr, lot code, lot name,
        batch id, batch no, batch number, batch nr, batch code, batch name, unit id, piece id,
        wafer id, barcode, rfid, ~tag,
        traveler, traveller, seriennummer, chargennummer, losnummer, numéro de lot,
        numéro de série, número de lote, número de serie, 批号, 批次, 序列号, ~lot, ~batch, ~charge,
        ~los, ~lote, ~lotto""",
    "machine": """primary machine, main machine, preferred machine, primary resource,
        production resource, wrk ctr, wkctr, work cen, load center, mach, m c, ~device,
        machine, machines, station, workstation, work station, work center, work centre,
        workcenter, workcentre, work ctr, work cntr, wc, machine center,
        machine centre, work cell, eqp, equipment, resource, facility, ~department, ~dept,
        ~asset, ~cell, ~location, ~tool, ~node, ~activity, maschine, maschinen, arbeitsplatz,
        anlage, anlagen, betriebsmittel, arbeitsstation, arbpl, ressource, ~abteilung, ~ort,
        poste, poste de travail, poste de charge, équipement, ~atelier, máquina, estación, equipo,
        centro de trabajo, puesto, puesto de trabajo, macchina, stazione, centro di lavoro,
        ~reparto, equipamento, estação, centro de trabalho, werkplek, maszyna, stanowisko, stroj,
        pracoviště, maskin, kone, gép, makine, станок, машина, оборудование, рабочий центр,
        верстат, 设备, 机器, 机床, 工作中心, 工位, 設備, 機械, 설비, 기계""",
    "activity": """activity, task, event, action, aktivität, tätigkeit, ereignis, activité, tâche,
        actividad, tarea, attività, atividade, activiteit, czynność, 活动""",
    "name": """name, names, designation, label, ~description, ~id, ~code, ~no, ~number, ~nr,
        bezeichnung, benennung, ~nummer, ~beschreibung, nom, libellé, nombre, nome, naam, nazwa,
        název, namn, navn, nimi, név, название, наименование, имя, назва, 名称, 名前, 이름, 명칭""",
    "length": """length, lengths, len, frontage, ~size, ~l, länge, laenge, ~größe, longueur,
        longitud, largo, lunghezza, comprimento, lengte, długość, délka, dĺžka, längd, lengde,
        længde, pituus, hossz, lungime, uzunluk, μήκος, длина, довжина, 长度, 长, 長度, 長さ, 全長,
        길이""",
    "size": """width, area, fläche,
        depth, height, breite, tiefe, höhe, largeur, profondeur, hauteur, ancho,
        anchura, alto, altura, larghezza, altezza, largura, breedte, szerokość, wysokość, šířka,
        bredd, ширина, высота, 宽度, 高度, 幅, 너비""",
    "operation": """operation, opno, opnum, opnr, op idx, op index, operation index,
        step order, routing seq, ~sort order,
        ~line no, op, oper, opn, step, seq, stage, ~process, ~pos, ~position, ~stop,
        ~activity, opr, operation seq, oper seq, routing step, process step, step sequence, sorting,
        op seq, operation sequence, sequence number, sequence no, seq no, vorgang, arbeitsgang,
        ag, avo, afo, vrg, schritt, arbeitsschritt, étape, phase, operación, paso, etapa, fase,
        operazione, operação, passo, stap, bewerking, operacja, krok, operace, steg, операция,
        шаг, 工序, 工序号, 步骤, 工程, 工順, 공정""",
    "route": """route, routing, routings, sequence, path, process plan, process route, steps,
        operations, machine sequence, process sequence, process flow, flow path,
        sequence of machines, sequence of operations, arbeitsplan, arbeitsfolge, reihenfolge,
        folge, ablauf, weg, maschinenfolge, bearbeitungsfolge, gamme, parcours, ruta, secuencia,
        recorrido, ciclo, percorso, sequenza, roteiro, rota, sequência, volgorde, marszruta,
        trasa, postup, маршрут, 路线, 工艺路线, 経路, 경로""",
    "routing": """routing no, routing number, routing id, routing code, route id, route code,
        route no, route number, plan no,
        routing group, arbeitsplannummer, arbeitsplan nr, plangruppe, numéro de gamme,
        stückliste, nomenclature, lista de materiales, lista de materiais, distinta base, stuklijst,
        zestawienie materiałowe, kusovník, 物料清单""",
    "version": """version, ver, revision, rev, variant, alternative, alternate, alt,
        routing version, route version, production version, routing revision, routing variant,
        routing rev, routing alt, route rev, route ver, routing option,
        routing alternative, alternative routing, alternate routing, alt routing, alternative route,
        alternate route, alt route, route variant, route option, alternate method, ~plant, ~site,
        variante, fertigungsversion, arbeitsplanversion, ~werk, révision,
        versión, versione, versão, versie, wersja, verze, версия, вариант, 版本""",
    "priority": "priority, prio, preference, priorität, priorité, prioridad, priorità",
    "deleted": """deleted, delete, del, del ind, del flag, del flg, löschkennz, blocked, gesperrt,
        deletion, is deleted, deleted at, marked for deletion,
        flagged for deletion, inactive, is inactive, obsolete, archived, disabled, cancelled,
        canceled, void, voided, removed, gelöscht, löschkennzeichen, löschvormerkung, löschkz,
        inaktiv, supprimé, suppression, inactif, eliminado, borrado, inactivo, cancellato,
        eliminato, verwijderd, usunięty, удалено, 删除, 削除, 삭제""",
    "status": """status, state, operation status, op status, system status, routing status,
        step status, zustand, systemstatus, statut, état, estado, stato, статус, 状态, 状態""",
    "lifecycle": "lifecycle, transition, lifecycle transition, event type, transaction type",
    "expiry": """valid to, valid until, effective to, effective until, expiry, expiry date,
        expiration date, obsolete date, deletion date, gültig bis, fin de validité, válido hasta""",
    "time": """timestamp, time stamp, datetime, date time, event time, event date, start time,
        start date, start timestamp, started, started at, begin, start, actual start, end time,
        end date, end timestamp, end, ended, finish, finish time, finished, finished at, complete,
        completed, completed at, completion time, complete timestamp, actual end, time in,
        time out, arrival, arrival time, scan time, ~time, ~date, ~when, ~ts, zeitstempel,
        zeitpunkt, startzeit, endzeit, beginn, ende, uhrzeit, ~datum, ~zeit, horodatage, début,
        fin, ~heure, marca de tiempo, inicio, ~fecha, ~hora, inizio, tijdstempel, 时间戳, 开始时间,
        结束时间, 日時, ~时间, ~日期""",
    "period": """period, periods, scenario, scenarios, year, fiscal year, fy, quarter, month, week,
        season, case, planning period, time period, demand scenario, periode, zeitraum,
        szenario, jahr, quartal, monat, woche, kw, période, scénario, année, trimestre,
        mois, semaine, periodo, escenario, año, mes, semana, anno, mese, cenário, ano, jaar, maand,
        rok, okres, scenariusz, период, сценарий, год, месяц, 年度, 年份, 期间, 场景""",
    "group": """group, category, type, machine type, machine group, zone, gruppe, bereich, typ,
        groupe, grupo, gruppo, groep, grupa, skupina, группа, 组, 类别, グループ, 그룹""",
    "colour": "colour, color, farbe, couleur, colore, cor, kleur, kolor, цвет, 颜色, 色",
    "note": """note, notes, comment, comments, remark, remarks, notiz, bemerkung, bemerkungen,
        kommentar, anmerkung, hinweis, remarque, commentaire, nota, notas, observaciones,
        opmerking, uwagi, poznámka, примечание, комментарий, 备注, 備考, 비고""",
    "rule": """rule, rules, constraint, restriction, rule type, ~kind, regel, bedingung, ~art,
        règle, contrainte, regla, regola, regra, reguła, pravidlo, правило, 规则, ルール, 규칙""",
    "other": """other, other machine, second, second machine, partner, machine b, andere,
        andere maschine, zweite maschine, autre, autre machine, otra, otro, otra máquina, altra,
        altro, outra, inna, другой""",
    "value": """value, distance, place, limit, parameter, wert, abstand, platz, valeur, valor,
        valore, distancia, waarde, wartość, hodnota, значение, 值, 値, 값""",
    "enabled": """enabled, active, is active, operation active, op active, step active,
        routing active, on, in use, not deleted, aktiv, actif, activo, attivo""",
    # Numbers that stand beside routings and are neither a demand nor a step.
    "unrelated": """crew, crew size, operators, workers, labor, labour, yield, scrap, efficiency,
        utilization, capacity, rate, run, cycle, takt, queue, wait, overlap, control key, uom,
        cavities, smv, ct, c t, no of machines, number of machines, calc qty,
        client, company, stock, inventory, te, tr, ausschuss, steuerschlüssel""",
}

# Headings that have these roles only in a kind of table that asks for them.
SECOND_MEANINGS = {
    "station": """station, stations, station name, station id, station no, station number, dock,
        slot, pocket, bay, stellplatz, andockstelle, estación, stazione, estação, stanowisko""",
    "position": """position, positions, station position, centre, center, centre position,
        center position, chainage, mitte, lage, posición, posizione, posição, positie, pozycja""",
    "max-length": """max length, maximum length, length max, max len, max machine length,
        maximum machine length, length limit, max länge, maximale länge, maximallänge, höchstlänge,
        longueur max, longueur maximale, longitud máxima, lunghezza massima""",
    "depth": """depth, machine depth, tiefe, profondeur, profundidad, fondo, profondità, diepte,
        głębokość, hloubka, djup, глубина, 深度, 奥行""",
    "width": """width, machine width, breite, largeur, ancho, anchura, larghezza, largura, breedte,
        szerokość, šířka, bredd, ширина, 宽度, 幅, 너비""",
    "side": "side, track side, side of track, side of the track, seite, côté, lado, lato",
    "cell": """cell, cells, cell name, cell id, cell no, cell number, zelle, fertigungszelle,
        cellule, celda, célula, cella""",
    "track-kind": """kind, type, shape, track, track kind, kind of track, track type, cell kind,
        cell type, layout, art, typ, form, forme, tipo""",
    "frontage": """frontage, front, frontage length, front length, cell frontage, frontlänge,
        façade, frente, fronte""",
    "x": "x, x position, position x, pos x, x pos, x coordinate, x koordinate, centre x, center x",
    "y": "y, y position, position y, pos y, y pos, y coordinate, y koordinate, centre y, center y",
    "infeed": """infeed, in feed, infeed offset, infeed point, input point, einlauf, aufgabe,
        aufgabepunkt, entrée, entrada, ingresso""",
    "outfeed": """outfeed, out feed, outfeed offset, outfeed point, output point, auslauf, abgabe,
        abgabepunkt, sortie, salida, uscita""",
    "work-centre": """work centre, work center, workcentre, workcenter, work ctr, wc,
        work centre code, work center code, work centre id, work center id, work centre no,
        work center no, arbeitsplatz, arbpl, poste de charge, centro de trabajo, centro di lavoro,
        centro de trabalho, werkplek, рабочий центр, 工作中心""",
    "share": "share, anteil, part du flux, cuota, quota, aandeel, udział, podíl, доля",
    "move-cost": """move cost, move costs, moving cost, moving costs, cost to move, cost of moving,
        relocation cost, relocation costs, umzugskosten, umstellkosten, verlagerungskosten,
        coût de déplacement, coste de traslado, costo de traslado, costo di spostamento""",
}

SIDES = {
    "outside": "outside, out, outer, außen, extérieur, exterior, esterno",
    "inside": "inside, in, inner, innen, intérieur, interior, interno",
}

CURRENCIES = ("euro", "eur", "usd", "gbp", "chf")

# With one of these words or phrases in it, a heading cannot have that role.
RULED_OUT = {
    "quantity": """base quantity, base qty, base amount, base units, basic quantity, basis,
        reference quantity, ref qty, reference qty, standard quantity, std qty, process quantity,
        process qty, per quantity, per qty,
        costing, basismenge, bezugsmenge, grundmenge, quantité de base, qté de base,
        cantidad base, cantidad de base, quantità base, quantità di base, quantidade base,
        quantidade básica, basishoeveelheid, ilość bazowa, базовое количество, 基本数量, 基準数量,
        scrap, scrapped, rejected, reject, rework, defect, defective, mrb, ausschussmenge, stock,
        run units, on hand, send ahead, resource, resources, machine, machines, operators, crew""",
    "load-size": "lot size from, lot size to, from lot size, to lot size, costing",
    "route": "next, previous, link, type, status",
}

# Words that may stand beside a heading without changing its role.
FILLERS = """name, id, no, nr, nbr, num, number, code, of, the, total, annual, yearly, monthly,
    weekly, daily, planned, average, avg, overall, in, m, mm, cm, ft, metres, meters, feet, point,
    area, flag, indicator, ind, nummer, bezeichnung, der, gesamt, nom, n, du, la, des,
    nombre, numero, del, di, nome, codigo, codice"""

# A column with one of these in its heading holds no flows, and is not proposed for them.
MEASURES = """time, times, hours, hour, hrs, minutes, min, mins, seconds, sec, secs, duration, date,
    setup, timestamp, cost, costs, price, distance, distances, dist, zeit, dauer, datum, kosten,
    preis, entfernung, distanz, strecke, rüstzeit, temps, durée, coût, prix, tiempo, fecha, coste,
    costo, distancia, tempo, distanza, czas, время, расстояние, index, row, line, rank,
    factor"""
# The same, at the end of a compound.
MEASURE_ENDINGS = "zeit, zeiten, dauer, datum, kosten, time, hours, tijd, 时间, 工时, 時間, 시간"
# A heading with one of these is about something else, whatever other words it has.
OTHER_MATTERS = f"""{MEASURES}, share, percent, kg, year, month, week, shift, valid, power, kw,
    travel, anteil, gewicht, jahr, surface"""
TIME_UNITS = """s, sec, secs, seconds, min, mins, minutes, h, hr, hrs, hours, std, sek, d, days,
    sekunden, minuten, stunden, minutos, horas, heures, minuti, ore, 分钟, 分, 秒, 小时"""

# What the heading of a column of dates or clock times says about them.
DURATIONS = """duration, span, setup, run, cycle, processing, process, machine, labor, labour, lead,
    wait, queue, standard, takt, dauer, rüstzeit, stückzeit, bearbeitungszeit, durée, duración"""
OTHER_DATES = """valid, validity, effective, effectivity, due, order, delivery, release, required,
    created, creation, changed, change, modified, updated, update, revised, revision, approved,
    gültig, geändert, angelegt, erstellt, änderung, liefertermin, validité, änderungsdatum,
    erstelldatum, anlagedatum, lieferdatum, freigabedatum, gültigkeitsdatum"""
# A heading with one of these words, or that ends in one, may be that of a log's times.
MOMENTS = "time, date, timestamp, clock, at, datum, zeit, heure, fecha, hora, data, 时间, 日期"
PLANNED = "planned, scheduled, target, plan, soll, geplant"
ENDINGS = """end, ended, finish, finished, complete, completed, completion, out, to, stop, until,
    departure, ende, endzeit, enddatum, bis, fin, fine, 结束时间"""
MONTHS = (
    "jan, january, januar, jän, janv, janvier, ene, enero, gen, gennaio, janeiro, januari",
    "feb, february, februar, févr, fév, février, febrero, febbraio, fevereiro, februari",
    "mar, march, märz, mär, mrz, mars, marzo, março, mrt, maart",
    "apr, april, avr, avril, abr, abril, aprile",
    "may, mai, mayo, mag, maggio, maio, mei",
    "jun, june, juni, juin, junio, giu, giugno, junho",
    "jul, july, juli, juil, juillet, julio, lug, luglio, julho",
    "aug, august, août, ago, agosto, augustus",
    "sep, sept, september, septembre, septiembre, set, settembre, setembro",
    "oct, october, okt, oktober, octobre, octubre, ott, ottobre, outubro",
    "nov, november, novembre, noviembre, novembro",
    "dec, december, dez, dezember, décembre, dic, diciembre, dicembre, dezembro",
)
# With a number or alone, these name a period or a scenario, as years and months do.
PERIOD_NAMES = """q, fy, cw, kw, wk, low, high, medium, base, best, worst, best case, worst case,
    base case, optimistic, pessimistic, expected, current, future, today, actual, budget, peak,
    this year, next year, last year, ist, soll, niedrig, hoch, as is, to be, spring, summer,
    autumn, winter, frühjahr, sommer, herbst"""

# Beside From or To, these name the end of a move, as the words for a machine do.
PLACES = "zone, process, place, area, line, bereich, prozess"
ORDINALS = "first, second, third, fourth, fifth, sixth, seventh, eighth, ninth, tenth"
# After "Batch", these make it a label and no size.
LABELS = "no, nr, number, id, code, name, nummer"
PER = "per, pro, je, par, por, na, на"
# After one of those, these words say for which period a figure is. Under "", its length is open.
PERIODS = {
    "hour": "h, hr, hour, stunde, heure, hora",
    "shift": "shift, schicht",
    "day": "d, day, tag, jour, día",
    "week": "wk, week, woche, semaine, semana",
    "month": "mo, month, mth, monat, mois, mes",
    "quarter": "qtr, quarter, quartal, trimestre",
    "year": "yr, year, annum, anno, ano, jaar, rok, jahr, an, año",
    "": "period",
}
# So does a word that begins with one of these, as in Annual qty and Jahresmenge.
PERIOD_PREFIXES = {
    "hour": "hourly, stündlich",
    "day": "daily, täglich, tages, journali, diari",
    "week": "weekly, wöchentlich, wochen, hebdo, semanal",
    "month": "monthly, monatlich, monats, mensu, mensil",
    "quarter": "quarterly, quartals, trimestriel, trimestral",
    "year": "annu, anual, yearly, jährlich, jahres, jaarlijk, roczn, годов, 年产, 年需, 年間",
    "": "semi, half, bi week, bi month, bi annu",
}
# A quantity per one of the first goes into a product, and one per the second is a demand.
PRODUCED = "parent, assembly, unit, piece, cycle, operation"
ORDERS = "order, job, part, product, item, auftrag, teil, produkt, a, y"
CONTAINERS = """load, trip, move, pallet, bin, box, tray, container, carrier, tote, cart, crate,
    rack, skid, carton, batch, lot, transport, vehicle, agv, behälter, palette, ladung, fahrt,
    ladungsträger,
    kiste, los, charge, bac, trajet, carga, viaje, caja, palet, contenedor, carico, viaggio,
    contenitore"""

TOTALS = """total, totals, sum, sums, subtotal, σ, ∑, outflow, inflow, summe, summen, gesamt,
    gesamtsumme, gesamtergebnis, zwischensumme, insgesamt, ergebnis, zeilensumme, spaltensumme,
    totaux, somme, totales, suma, totale, totali, somma, soma, totais, totaal, som, razem, celkem,
    součet, summa, totalt, yhteensä, összesen, toplam, итого, всего, сумма, разом, 合计, 总计,
        合計, 総計,
    計, 합계, 총계"""
BESIDE_TOTALS = """grand, result,
    row, column, in, out, from, to, of, all, sent, received, incoming,
    outgoing, inbound, outbound, trips, flow, flows, moves, loads, length, von, nach, ein, aus,
    eingang, ausgang, zugang, abgang, général, general, entrant, sortant, entrada, salida,
    generale"""

PIVOT_HEADINGS = "sum of, count of, summe von, anzahl von, somme de, suma de, somma di, soma de"
# What a pivot table calls the records that have no name.
PIVOT_BLANKS = """blank, empty, leer, vide, en blanco, vuoto, em branco, vazio, leeg, puste,
    prázdné, tom, пусто, 空白, 비어 있음"""

# What the name of a sheet, or the title of a table, says about it.
FLOW_TITLES = """flow, flows, trips, moves, routing, routings, routes, fluss, materialfluss,
    transportmatrix, transporte, fahrten, arbeitsplan, arbeitspläne, flux, gammes, flujo, flujos,
    flussi, fluxos, потоки"""
MACHINE_TITLES = """machine, machines, equipment, stations, lengths, departments, resources,
    maschinen, maschinenliste, anlagen, betriebsmittel, postes, máquinas, equipos, macchine,
    maszyny, stroje, станки, оборудование, 设备, 設備"""
# With one of these as its title or as a heading, a list of quantities is no demand.
BILLS_OF_MATERIALS = """bom, bill of material, bill of materials, stückliste, nomenclature, parent,
    parent item, parent part, assembly, baugruppe"""
DEMAND_TITLES = "demand, quantities, volumes, forecast, bedarf, mengen, stückzahlen, demande"
OTHER_TITLES = """distance, distances, dist, cost, costs, times, travel time, transport time,
    time matrix, entfernung, entfernungen, entfernungsmatrix, distanz, distanzen, distanzmatrix,
    entfernungstabelle, transportkostenmatrix,
    abstände, abstandsmatrix, wegematrix, kosten, kostenmatrix, transportkosten, fahrzeiten, coût,
    coûts, distancia, distancias, costes, costos, distanza, distanze, costi, custos, afstand,
    afstanden, odległości, vzdálenosti, расстояния, 距离, 距離, 距离矩阵, 成本, 거리"""
# Here "cost" says nothing about the numbers.
HARMLESS_TITLES = "cost centre, cost centres, cost center, cost centers"
OUTDATED_TITLES = "old, backup, veraltet"
# Under one of the OTHER_TITLES, these headings may be about money.
MAYBE_MONEY = "amount, value"

RULE_KINDS = {
    "origin": "origin, start, ursprung, origine, origen",
    "position": "position, place, platz, posición, posizione",
    "at": "at, pin, pinned, bei",
    "fixed": "fixed, fix, fest, fixiert, fijo, fixe, fisso",
    "side": "side, seite, côté, lado, lato",
    "before": "before, precedes, vor, avant, antes, prima",
    "next": "next, followed by, gefolgt von, suivant, siguiente",
    "adjacent": "adjacent, next to, beside, benachbart, neben, adyacente, adiacente",
    "apart": "apart, getrennt, entfernt, éloigné, separado",
    "within": "within, innerhalb, dentro",
}
SWITCHED_OFF = "no, n, f, off, false, 0, inactive, inaktiv, nein, aus, falsch, non, faux, falso"
SWITCHED_ON = "yes, y, on, true, 1, x, ja, ein, wahr, oui, vrai, sí, verdadero"
# The statuses of an operation that is not carried out.
NOT_IN_USE = """deleted, inactive, not active, obsolete, archived, disabled, cancelled, canceled,
    void, voided, expired, retired, superseded, removed, dlt, dlfl, gelöscht, lökz, lövm, inaktiv,
    storniert, supprimé, inactif, annulé, eliminado, inactivo, cancelado, cancellato, 删除, 停用"""
# Beside an A for active, these letters say the same.
NOT_IN_USE_LETTERS = "i, d, o"
# For each step, so many of these an hour are the speed of its machine.
PIECES, HOURS = "pieces, pcs, parts, units, output, stück, stk", "h, hr, hour, min, minute, stunde"
# Beside a row a step, these headings name the routing.
ROUTING_NAMES = "route, routing, process plan, arbeitsplan, gamme, ruta"
# Beside another column of products, this is Odoo's name for one of their bills of materials.
REFERENCE = "reference"
# These may be the flow of a move, but in a list of products they describe one piece.
OF_ONE_PIECE = "weight, value, rate"
# Numbers under "Machine" are a time if they follow one of these, as in SAP.
SETUP = "setup, set up, rüsten, rüstzeit"
# In a log, these may be people.
RESOURCES = "resource, ressource"
# The events of a log that begin and end a visit, and those that are no visit.
STARTS = "start, started, begin, in, track in"
COMPLETIONS = "complete, completed, end, finish, finished, out, track out"
NO_VISITS = "schedule, assign, reassign, withdraw, autoskip, manualskip"
# The events that process-mining tools put round each case.
ARTIFICIAL_EVENTS = """start, end, begin, ende, artificial start, artificial end,
    start event, end event, process start, process end, case start, case end,
    process started, process ended, trace start, trace end, case started, case ended,
    case finished, case completed, process finished, process completed"""
# Between machines of which a step needs only one.
OR = "or, oder, ou, или"

LENGTH_UNITS = {
    "m": "m, metre, metres, meter, meters, metros, metri, м",
    "mm": "mm, millimetres, millimeters, мм",
    "cm": "cm, см",
    "ft": "ft, feet, foot",
    "in": "in, inch, inches",
    "yd": "yd, yards",
}
COUNT_UNITS = "pcs, pc, pieces, units, trips, loads, moves, ea, stk, stück, st, fahrten, uds, шт"

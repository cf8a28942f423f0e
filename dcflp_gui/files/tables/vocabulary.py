"""The words of column headings, in the languages that plants are commonly planned in.

Entries are separated by commas. Case, accents and punctuation do not matter. An entry after a
tilde is a weak sign, and gives way to a column with a stronger one.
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
        ~weight, ~value, ~runs, fahrten, transporte, fluss, materialfluss, bewegungen, häufigkeit,
        intensität, ladungen, transportintensität, ~paletten, trajets, flux, voyages,
        déplacements, fréquence, mouvements, viajes, flujo, movimientos, frecuencia, traslados,
        viaggi, flusso, flussi, movimenti, trasporti, frequenza, viagens, fluxo, movimentos,
        ritten, stroom, kursy, przejazdy, przepływ, transporty, jízdy, tok, resor, turer, flöde,
        sefer, akış, рейсы, поток, перевозки, поездки, грузопоток, 次数, 流量, 物流量, 搬运次数,
        回数, 搬送回数,
        횟수, 물동량""",
    "quantity": """quantity, qty, demand, volume, amount, units, pieces, pcs, production,
        forecast, ~output, menge, stückzahl, bedarf, anzahl, stück, stk, nachfrage, volumen,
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
    "product": """product, ~model,
        products, part, parts, item, article, material, sku, component, job,
        order, work order, production order, part family, product family, workpiece, ~family,
        produkt, teil, artikel, bauteil, auftrag, erzeugnis, werkstück, sachnummer, teile,
        produit, pièce, référence, producto, pieza, artículo, prodotto, pezzo, articolo, produto,
        peça, onderdeel, wyrób, część, výrobek, díl, tuote, termék, ürün, parça, изделие, деталь,
        продукт, 产品, 零件, 物料, 製品, 部品, 品番, 品名, 제품, 부품""",
    "machine": """machine, machines, station, workstation, work station, work center, work centre,
        workcenter, workcentre, work ctr, wc, equipment, resource, facility, ~department, ~dept,
        ~asset, ~cell, ~location, ~tool, ~node, ~activity, maschine, maschinen, arbeitsplatz,
        anlage, anlagen, betriebsmittel, arbeitsstation, arbpl, ressource, ~abteilung, ~ort,
        poste, poste de travail, poste de charge, équipement, ~atelier, máquina, estación, equipo,
        centro de trabajo, puesto, puesto de trabajo, macchina, stazione, centro di lavoro,
        ~reparto, equipamento, estação, centro de trabalho, werkplek, maszyna, stanowisko, stroj,
        pracoviště, maskin, kone, gép, makine, станок, машина, оборудование, рабочий центр,
        верстат, 设备, 机器, 机床, 工作中心, 工位, 設備, 機械, 설비, 기계""",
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
    "operation": """operation, op, oper, opn, step, seq, stage, ~process, ~pos, ~position, ~stop,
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
    "enabled": "enabled, active, on, aktiv, actif, activo, attivo",
}

# Words that may stand beside a heading without changing its role.
FILLERS = """name, id, no, nr, num, number, code, of, the, total, annual, yearly, monthly, weekly,
    daily, planned, average, avg, overall, in, m, mm, cm, ft, metres, meters, feet, point, area,
    nummer, bezeichnung, der, gesamt, nom, n, du, la, des, nombre, numero, del, di, nome,
    codigo"""

# A heading with one of these is about something else, whatever other words it has.
OTHER_MATTERS = """time, times, hours, hour, minutes, min, seconds, sec, duration, date, setup,
    cost, costs, price, distance, distances, share, percent, rank, kg, year, month, week, shift,
    valid, power, kw, travel, timestamp, index, row, line, zeit, dauer, datum, kosten, preis,
    entfernung, distanz, strecke, anteil, gewicht, jahr, rüstzeit, temps, durée, coût, prix,
    tiempo, fecha, coste, costo, distancia, tempo, distanza, czas, время, расстояние, surface"""

ORDINALS = "first, second, third, fourth, fifth, sixth, seventh, eighth, ninth, tenth"
# After "Batch", these make it a label and no size.
LABELS = "no, nr, number, id, code, name, nummer"
PER = "per, pro, je, par, por, na, на"
PERIODS = """h, hr, hour, d, day, shift, wk, week, mo, month, yr, year, annum, stunde, tag, schicht,
    woche, monat, jahr, heure, jour, semaine, mois, an, hora, día, semana, mes, año"""
CONTAINERS = """load, trip, move, pallet, bin, box, tray, container, carrier, tote, cart, crate,
    rack, batch, lot, transport, vehicle, agv, behälter, palette, ladung, fahrt, ladungsträger,
    kiste, los, charge, bac, trajet, carga, viaje, caja, palet, contenedor, carico, viaggio,
    contenitore"""

TOTALS = """total, totals, sum, sums, subtotal, σ, ∑, outflow, inflow, summe, summen, gesamt,
    gesamtsumme, gesamtergebnis, zwischensumme, insgesamt, ergebnis, zeilensumme, spaltensumme,
    totaux, somme, totales, suma, totale, totali, somma, soma, totais, totaal, som, razem, celkem,
    součet, summa, totalt, yhteensä, összesen, toplam, итого, всего, сумма, разом, 合计, 总计,
        合計, 総計,
    計, 합계, 총계"""
BESIDE_TOTALS = """grand, row, column, in, out, from, to, of, all, sent, received, incoming,
    outgoing, inbound, outbound, trips, flow, flows, moves, loads, length, von, nach, ein, aus,
    eingang, ausgang, zugang, abgang, général, general, entrant, sortant, entrada, salida,
    generale"""

# What the name of a sheet, or the title of a table, says about it.
FLOW_TITLES = """flow, flows, from, trips, moves, routing, routings, routes, fluss, materialfluss,
    transportmatrix, transporte, fahrten, arbeitsplan, arbeitspläne, flux, gammes, flujo, flujos,
    flussi, fluxos, потоки"""
MACHINE_TITLES = """machine, machines, equipment, stations, lengths, departments, resources,
    maschinen, maschinenliste, anlagen, betriebsmittel, postes, máquinas, equipos, macchine,
    maszyny, stroje, станки, оборудование, 设备, 設備"""
OTHER_TITLES = """distance, distances, cost, costs, times, old, backup, entfernung,
    entfernungen, entfernungsmatrix, distanz, distanzen, distanzmatrix, kosten, distancia,
    distancias, distanze, afstanden, odległości, расстояния, 距离, 距離"""

RULE_KINDS = {
    "origin": "origin, start, ursprung, origine, origen",
    "position": "position, place, platz, posición, posizione",
    "at": "at, pin, pinned, bei",
    "fixed": "fixed, fix, fest, fixiert, fijo, fixe, fisso",
    "before": "before, precedes, vor, avant, antes, prima",
    "next": "next, followed by, gefolgt von, suivant, siguiente",
    "adjacent": "adjacent, next to, beside, benachbart, neben, adyacente, adiacente",
    "apart": "apart, getrennt, entfernt, éloigné, separado",
    "within": "within, innerhalb, dentro",
}
SWITCHED_OFF = "no, n, off, false, 0, nein, aus, falsch, non, faux, falso"
SWITCHED_ON = "yes, y, on, true, 1, x, ja, ein, wahr, oui, vrai, sí, verdadero"

LENGTH_UNITS = {
    "m": "m, metre, metres, meter, meters, metros, metri, м",
    "mm": "mm, millimetres, millimeters, мм",
    "cm": "cm, см",
    "ft": "ft, feet, foot",
    "in": "in, inch, inches",
    "yd": "yd, yards",
}
COUNT_UNITS = "pcs, pc, pieces, units, trips, loads, moves, ea, stk, stück, st, fahrten, uds, шт"

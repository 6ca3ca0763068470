"""Planners' words in English, German, French, Spanish, Portuguese and Italian, as patterns on folded text."""

FIBER = (
    "fib(?:er|re|ra)s?|links?|spans?|segments?|sections?|edges?|cables?|"
    "(?:glas)?fasern?|lwl|kabel|strecken?|verbindung(?:en)?|abschnitte?|leitung(?:en)?|kanten?|"
    "liens?|liaisons?|troncons?|enlaces?|tramos?|vanos?|segment[oi]s?|trechos?|ligac(?:ao|oes)|cabos?|"
    "tratt[ae]|collegament[oi]|cav[oi]"
)
SITE = (
    "sites?|nodes?|end|endpoint|point|city|cities|town|locations?|loc|pops?|stations?|side|clli|office|facility|"
    "building|exchange|hub|campus|datacent(?:er|re)|"
    "standorte?|knoten|orte?|stadt|stadte|ende|endpunkt|endstelle|punkt|seite|betriebsstelle|"
    "n(?:oe|œ)uds?|villes?|extremite|cote|lieux?|"
    "sitios?|nodos?|ciudad(?:es)?|extremo|punto|lado|emplazamientos?|ubicacion(?:es)?|localidad(?:es?)?|estacion(?:es)?|"
    "sedes?|central|nos?|cidades?|ponta|ponto|extremidade|local|locais|estac(?:ao|oes)|"
    "sit[oi]|nodi|sedi|citta|estremo|estremita|lato|localita|stazion[ei]|centrale"
)
DEVICE = "device|router|roadm|equipment|switch|ne|gerat|equipement|equipo|equipamento|apparato|dispositivo"
CODE = "ids?|code|ref|reference|key|no|nr|num|number|kennung|kurzel|nummer|identifiant|numero|codigo|cod|codice|sigla"
NAME = "names?|label|bezeichnung|nom|libelle|nombre|nome|denominazione"
FILLER = "of|the|in|de[rsl]?|du|d|l|la|le|do|da|di|della|dell|en|em"

FROM = "source|src|from|origin|originating|von|quelle?|ursprung|origine|depuis|origen|desde|origem|sorgente|partenza"
TO = (
    "target|destination|dest|dst|to|terminating|nach|ziel|senke|bis|vers|destino|hasta|hacia|para|ate|destinazione|"
    "arrivo"
)
START = "start|begin|head|near|local|anfangs?|beginn|debut|depart|inicio|inicial|inizio|iniziale"
END = "end|finish|tail|far|remote|ende|fin|arrivee|final|fim|fine|finale"

LENGTH = (
    r"length|len|distance|dist|mileage|footage|(?!wellen)(?:\w{3,})?lange|(?!wellen)\w*laenge|\w*entfernung|distanz|"
    "longueur|distancia|longitud|comprimento|extensao|lunghezza|distanza"
)
COST = r"costs?|\w*kosten|preis|couts?|prix|cost[eoi]s?|precio|custos?|preco|prezzo"
LATENCY = r"latency|delay|latenz|\w*laufzeit|verzo?e?gerung|latence|delai|latencia|retardo|atraso|latenza|ritardo"
WAVELENGTHS = (
    "wavelengths|lambdas|wellenla?e?ngen|kana?e?le|longueursdonde|canaux|longitudesdeonda|canales|"
    "comprimentosdeonda|canais|lunghezzedonda|canali"
)
AVAILABILITY = "availability|uptime|verfu?e?gbarkeit|disponibili(?:te|dad|dade|ta)"
REPAIR_TIME = (
    "mttr|(?:mean )?time to (?:repair|restore)|repair (?:time|hours|duration)|(?:reparatur|entsto?e?r)(?:zeit|dauer)|"
    "(?:temps|delai|duree|tiempo|tempo) d[ei] (?:reparation|reparacion|reparo|reparacao|riparazione)"
)
UNIT = r"units?|uom|\w*einheit|unites?|unidad(?:es?)?|unita|udm"
STATUS = r"\w*status|lifecycle|life cycle|\w*zustand|statut|etat|estatus|situacao|situacion"
STATE = "state|estado|stato|phase|fase|stage"
"""These can be a part of a country, or of a project."""
REMARK = (
    "notes?|remarks?|comments?|description|type|bemerkung(?:en)?|kommentare?|notiz(?:en)?|hinweise?|anmerkung(?:en)?|"
    "beschreibung|remarques?|commentaires?|observations?|notas?|observaciones|comentarios?|observac(?:ao|oes)|obs|"
    "descri(?:pcion|cao|zione)|osservazioni|commenti"
)

RISK = (
    r"s?srlgs?|srgs?|shared ?risks?|risk ?groups?|risks?|(?:sub|micro)?ducts?|ductbank|conduits?|trench(?:es)?|"
    r"bridges?|tunnels?|crossings?|culverts?|manholes?|rights? of way|fate sharing|"
    r"risikogruppen?|risiko|risiken|\w*trassen?|\w*rohre?|kabelkanal|graben|\w*bru?e?cken?|\w+tunnel|\w*querung|duker|"
    "risques?|fourreaux?|conduites?|tranchees?|ponts?|traversees?|caniveaux?|"
    "riesgos?|(?:sub)?ductos?|conductos?|canalizacion(?:es)?|zanjas?|puentes?|tunel(?:es)?|cruces?|"
    "riscos?|dutos?|condutas?|valas?|pontes?|tuneis|travessias?|"
    "rischio?|cavidott[oi]|condott[oiae]|tubazion[ei]|scav[oi]|trince[ae]|ponti|galleri[ae]|attraversament[oi]"
)
GROUP = "shared|link|groups?|gruppen?|groupes?|grupos?|grupp[oi]|list|gemeinsame|partages?|compartidos?|condiviso"
PERHAPS_RISK = (
    "cables?|sheath|routes?|paths?|corridors?|row|poles?|pole line|pipes?|pipeline|rail(?:way|road)?|roads?|highway|"
    "street|river|shared?|shares|sharing|common|divers(?:e|ity)|same|kabel|weg|strasse|gemeinsam|artere|parcours|"
    "trace|commun|ruta|trazado|compartid[oa]|cabo|rota|tracado|cavo|percorso|tracciato|tub[oi]s?"
)
"""What fibers may lie in together, but the header alone does not tell."""
PROPERTY = (
    f"{LENGTH}|{COST}|{UNIT}|{STATUS}|{REMARK}|km|mi|miles|m|mm|ft|count|qty|quantity|total|number of|size|diameter|"
    "depth|colou?r|material|owners?|owned|provider|operator|level|score|rating|class|category|probability|capacity|"
    "date|year|used|free|typ|art|anzahl|durchmesser|eigentumer|datum|tipo|proprietaire|propietario|proprietario|"
    "diametr[eo]|niveau|nivel|livello|cantidad|quantidade|quantita|fecha|data"
)
"""With one of these, a header is about a thing rather than the thing's name: `Duct owner`."""
PART_OF_SITE = (
    "ports?|racks?|slot|shelf|card|panel|odf|interface|tray|room|floor|address|street|zip|country|state|region|"
    "lat|latitude|lon|long|lng|longitude|x|y|ip|time|valid|loss|power|contact|connector|fib(?:er|re)|tenant|"
    "puerto|porta|raum|adresse|direccion|endereco|indirizzo"
)

TOTAL = (
    r"(?:sub ?)?totals?|totale|totaux|totales|totais|totali|subtotale|sum|\w*summe|gesamt\w*|insgesamt|somme|suma|"
    "soma|somma|average|durchschnitt|mittelwert|moyenne|promedio"
)
DEMANDS = (
    "demands?|services?|bedarfe?|dienste?|nachfragen?|demandes?|demandas?|servicios?|servicos?|domand[ae]|servizio?"
)
CIRCUITS = "circuits?|schaltung(?:en)?|circuit[oi]s?"
TRAFFIC = (
    "traffic|requests?|requested|orders?|customers?|waves|wavelengths|verkehr|kunden?|anfragen?|auftrage|trafic|"
    "clients?|trafico|clientes?|pedidos?|solicitudes|trafego|traffico|clienti|richieste"
)
LIGHTPATHS = (
    "light ?paths?|(?:ip|logical) ?(?:links?|layer|topology)|routings?|lichtpfade?|lichtwege?|chemins? optiques?|"
    "(?:caminos?|caminhos?) opticos?|(?:cammini|percorsi) ottici|(?:liens|enlaces|collegamenti) ip"
)
LEVEL = (
    "(?:very )?(?:high|low)|medium|med|moderate|critical|hoch|mittel|niedrig|gering|eleve|moyen|faible|alt[oa]|"
    "medi[oa]|baj[oa]|baix[oa]|bass[oa]"
)
REGION = (
    r"\w*(?:north|south|east|west|nord|sud|ost|ouest|ovest|oeste)\w*|est|este|leste|norte|sur|sul|central|centre|centro|"
    "mitte|region|regiao|regione|area|zone|zona|ring|anneau|anillo|anel|anello|metro|core|backbone|page|continued"
)

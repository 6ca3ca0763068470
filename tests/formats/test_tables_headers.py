"""Headers and sheet names in six languages, NetBox's exports, and `?columns=`."""

import pytest

from tests.formats.graph_files import load
from tests.formats.table_files import ends, lengths, read, refused, said, srlgs, xlsx


@pytest.mark.parametrize(
    "header",
    [
        "Link code;Node code (A);Node code (B);Optical distance [km];Shared duct ID",
        "Span ref;Originating site name;Terminating site name;Sheath km;SRLG membership",
        "Cable no.;Near end;Far end;Length of span in km;Trench",
        "Strecke;Standort A;Standort B;Streckenlänge (km);Trasse",
        "Faser-Nr.;Startknoten;Zielknoten;Laenge in km;Risikogruppe",
        "Kabel;A-Ende;B-Ende;Entfernung km;Leerrohr",
        "Tronçon;De;À;Longueur en km;Fourreau",
        "Liaison;Extrémité A;Extrémité B;Longueur du lien (km);Groupe de risque",
        "Nom;Site de départ;Site d'arrivée;Distance;Tranchée",
        "Tramo;Origen;Destino;Distancia (km);Ducto",
        "Enlace;Nodo de origen;Nodo de destino;Longitud (km);Canalización",
        "Código;Desde;Hasta;Kilómetros;Grupo de riesgo compartido",
        "Trecho;Origem;Destino;Extensão (km);Duto",
        "Ligacao;De;Para;Comprimento;Grupo de risco",
        "Cabo;Ponta A;Ponta B;Distância em km;Conduta",
        "Tratta;Da;A;Lunghezza (km);Cavidotto",
        "Collegamento;Sede di partenza;Sede di arrivo;Distanza;Gruppo di rischio",
    ],
)
def test_the_usual_words(header):
    (f,) = load(f"{header}\nf1;P;Q;7,5;d1").network.fibers
    assert (f.id, f.source, f.target, f.length_km, f.srlgs) == ("f1", "P", "Q", 7.5, ["d1"])


@pytest.mark.parametrize(
    "header", ["A end port", "Start date", "Wavelength (nm)", "Wellenlänge", "Duct length", "Cost per km", "Loss dB/km"]
)
def test_a_longer_header_that_is_about_something_else(header):
    assert [column.field for column in read(f"From,To,km,{header}\nP,Q,5,7").columns][2:] == ["length_km", None]


@pytest.mark.parametrize(
    ("fibers", "sites", "demands", "header"),
    [
        ("Strecken", "Standorte", "Bedarfe", ["Standort", "Breitengrad", "Längengrad"]),
        ("Liaisons", "Nœuds", "Demandes", ["Nom du site", "Latitude", "Longitude"]),
        ("Enlaces", "Nodos", "Servicios", ["Código", "Latitud", "Longitud"]),
        ("Trechos", "Locais", "Serviços", ["Nome", "Latitude", "Longitude"]),
        ("Tratte", "Siti", "Circuiti", ["Sito", "Latitudine", "Longitudine"]),
    ],
)
def test_sheet_names(fibers, sites, demands, header):
    pair = [["From", "To"], ["P", "Q"]]
    network = read(xlsx(**{demands: pair, sites: [header, ["P", 50, 7]], fibers: pair})).network
    assert (len(network.fibers), len(network.demands), network.nodes[0].lon) == (1, 1, 7)


def test_netbox_cables():
    data = (
        "ID,Label,Termination A,Termination B,Device A,Device B,Location A,Location B,Site A,Site B,"
        "Status,Type,Length\n"
        "1,c1,xe-0/0/1,xe-0/0/2,r1,r2,Hall,Hall,P,Q,Connected,Single-mode Fiber,800 Meters\n"
        "2,c2,xe-0/0/3,xe-0/0/4,r2,r3,Hall,Hall,Q,R,Planned,Single-mode Fiber,2 km\n"
        "3,c3,xe-0/0/5,xe-0/0/6,r1,r4,Hall,Roof,P,P,Connected,Single-mode Fiber,50 cm\n"
    )
    assert (ends(data), lengths(data)) == (["PQ"], [0.8])
    assert "ports, not sites" in refused("ID,Label,Termination A,Termination B,Status,Type\n1,,in,out,Connected,")


def test_netbox_cables_in_the_import_format():
    header = "side_a_device,side_a_type,side_a_name,side_b_device,side_b_type,side_b_name,length,length_unit"
    row = "r1,dcim.interface,eth0,r2,dcim.interface,eth1,30,m"
    assert (ends(f"{header}\n{row}"), lengths(f"{header}\n{row}")) == (["r1r2"], [0.03])
    assert "devices" in said(f"{header}\n{row}")
    assert ends(f"{header},side_a_site,side_b_site\n{row},P,Q") == ["PQ"]


@pytest.mark.parametrize("sides", ["Side A,Side Z", "Termination A,Termination Z"])
def test_netbox_circuits(sides):
    data = (
        f"Circuit ID,Provider,Type,Status,{sides},Termination date,Commit Rate,Distance\n"
        "c1,Acme,Dark fiber,Active,P,Q,,,12 km\nc2,Acme,Dark fiber,Deprovisioning,Q,R,,,\nc3,Acme,Transit,Active,P,,,,"
    )
    assert [(f.id, f.length_km) for f in read(data).network.fibers] == [("c1", 12)]


def test_circuits_are_demands_beside_fibers():
    circuits = [["Circuit ID", "Customer", "A end", "Z end"], ["c1", "Acme", "P", "Q"], ["c2", "Acme", "P", "Depot"]]
    data = xlsx(Circuits=circuits, Sheet1=[["From", "To"], ["P", "Q"]])
    assert [(d.id, d.source, d.target) for d in read(data).network.demands] == [("c1", "P", "Q")]
    assert "no site of the fibers (sheet 'Circuits'): 'row 3: c2" in said(data)
    assert ends(xlsx(Circuits=circuits)) == ["PQ", "PDepot"]


def test_columns_maps_any_header():
    data = "Hier: a=b, c;Daar;Lengte;Buis;Risk\nP;Q;1500,5;b1;r"
    given = ["hier: a=b, c=source", "Daar = target", "Lengte=length_m", "Buis=srlgs", "Risk=ignore"]
    found = load(data, columns=given)
    assert [(f.source, f.target, f.length_km, f.srlgs) for f in found.network.fibers] == [("P", "Q", 1.5005, ["b1"])]
    assert [column.field for column in found.columns] == ["source", "target", "length_km", "srlgs", None]
    assert lengths("From,To,Length,Distance\nP,Q,1,2", columns=["Distance=length_km"]) == [2]


def test_columns_for_one_sheet():
    data = xlsx(Links=[["From", "To", "Tag"], ["P", "Q", "t"]], Sites=[["Site", "Tag"], ["P", "u"]])
    assert srlgs(data, columns=["Links!Tag=srlgs", "Sites!Tag=name"]) == [["t"]]


@pytest.mark.parametrize(("given", "words"), [("Tube", "HEADER=FIELD"), ("Tube=duct", "srlgs"), ("Tub=srlgs", "'tub'")])
def test_a_mistake_in_columns_is_refused(given, words):
    assert words in refused("From,To,Tube\nP,Q,t", columns=[given])


def test_a_refusal_shows_the_headers():
    assert "'From' as source, 'Daar' ignored, 'km' as length_km" in refused("From,Daar,km\nP,Q,1")
    assert "in the sheet 'S', 'From' as source" in refused(xlsx(S=[["From", "To", "km"], ["P", "Q", "far"]]))

# The words of headers and file names, by what they mean: in lower case, without accents or spaces.
# English, German, French, Spanish, Italian, Dutch, Portuguese, Polish and Swedish, and SAP's fields.
site: >-
  site store shop outlet branch location loc customer cust client account shipto soldto station
  pos filiale filial markt laden kunde standort geschaft verkaufsstelle warenempfanger debitor
  magasin boutique pointdevente pdv tienda sucursal cliente local puntodeventa negozio negozi
  clienti puntovendita puntivendita winkel filiaal vestiging klant locatie loja sklep sklepu sklepy
  klient klienta butik butiker kund kunnr kunwe kd lagerort pv
plant: >-
  plant depot warehouse whs dc factory hub distribution werk werks lager zentrale fabrik entrepot
  usine plateforme almacen fabrica planta distribucion cedis magazzino deposito stabilimento
  terminal refinery brewery dairy magazijn fabriek distributie armazem magazyn
product: >-
  product prod item sku article material part artikel produkt produit producto
  articulo prodotto prodotti articolo articoli produto artigo towar towaru produktu indeks
  matnr art plu
reference: reference ref referencia
barcode: ean gtin upc barcode
vehicle: >-
  vehicle truck van lorry fleet fahrzeug lkw fuhrpark flotte vehicule camion vehiculo flota veicolo
  veicoli flotta voertuig wagenpark veiculo frota pojazd pojazdu fordon
id: id no nr n num number code cod key nummer numero codigo codice kod kode numer
name: >-
  name name1 description desc text bezeichnung bez kurztext nom libelle designation nombre descripcion
  nome descrizione naam omschrijving descricao nazwa namn ragionesociale raisonsociale razonsocial
kind: kind type role format category typ tipo categorie categoria soort rodzaj
due: >-
  due requested required promised wanted wunsch souhaitee solicitada richiesta gewenste
date: >-
  date termin dt day datum tag stichtag jour fecha dia data giorno dag dzien asof budat fkdat lfdat wadat
time: time timestamp datetime zeit zeitpunkt zeitstempel heure horodatage hora ora tijd czas tid
quantity: >-
  quantity quantities qty qnty menge quantite qte cantidad cant quantita qta hoeveelheid quantidade
  qtd qtde ilosc kvantitet fkimg lfimg kwmeng
count: count noof numberof anzahl nb aantal antal liczba
unit: >-
  uom um basismengeneinheit unitofmeasure unitsofmeasure meins vrkme eenheid unita unitadimisura unitedemesure
  unidaddemedida unit case piece pcs pallet crate litre liter l kg volume stuck stk einheit karton kiste palette unite
  colis unidad unidade caja pezzi colli stuks szt sztuk
sales: >-
  sale sold demand usage consumption history invoice invoiced billing posting transaction verkauf
  verkaufe verkaeufe verkauft abverkauf absatz bedarf verbrauch rechnung buchung vente vendu vendue
  demande facture venta vendida vendido demanda vendita vendite venduto venduta verkoop verkopen
  verkocht afzet venda sprzedaz sprzedazy forsaljning sald
forecast: forecast fcst prognose prevision pronostico previsione previsao prognoza prognos
delivery: >-
  delivery deliver deliveries delivered ship shipped shipment liefer lieferung livraison livree entrega
  consegna lever levering dostawy leverans
order: >-
  order ordered auftrag auftrage bestell bestellung commande pedido ordine ordini zamowienia
  consignment job so po vbeln
receipt: receipts inbound purchase wareneingang wareneingange reception recepcion ontvangst
stock: >-
  stock inventory onhand soh qoh level balance unrestricted bestand bestande inventur vorrat
  inventaire existencia inventario giacenza giacenze scorta scorte voorraad estoque stan stany zapas
  saldo labst
available: available avail current opening closing actual free verfugbar frei aktuell disponible disponibile
unavailable: reserved blocked transit allocated damaged gesperrt reserviert reserve reservado
capacity: >-
  capacity payload kapazitat kapazitaet nutzlast ladung capacite capacidad capacita capienza capaciteit
  capacidade pojemnosc kapacitet
storage: storage tank shelf stockage almacenamiento opslag
max: max maximum maximal hochst maxi maximo massima
min: min minimum mindest mini minimo minima
safety: safety buffer sicherheit securite seguridad sicurezza veiligheid seguranca eisbe
money: >-
  price amount value revenue turnover net gross eur usd gbp chf tax vat discount preis betrag wert
  umsatz netto brutto prix montant valeur ca ht ttc precio importe valor prezzo importo valore prijs
  bedrag waarde omzet preco cena wartosc pris belopp netwr
cost: cost rate fee charge kosten cout coste costo custo koszt kostnad
holding: holding carrying lagerhaltung possession
fixed: fixed fix fixe fijo fisso vast
latitude: latitude lat breite breitengrad latitud latitudine breedtegraad szerokosc
longitude: >-
  longitude lon long lng lange laenge langengrad laengengrad longitud longitudine lengtegraad dlugosc
closed: >-
  closed closure holiday ruhetag geschlossen feiertag schliesstag ferme fermeture cerrado cierre festivo
  chiuso chiusura gesloten
weekday: weekday wochentag
window: window tw zeitfenster fenster fenetre creneau ventana finestra venster
start: >-
  from start openingtime open earliest notbefore origin von ab beginn fruhestens fruhester debut
  auplustot desde inicio dalle vanaf
end: >-
  to end closingtime close until till latest deadline deliverby dueby arriveby mustarriveby lastdelivery notafter destination bis nach ende
  spatestens spatester fin auplustard limite hasta alle tot
distance: distance dist km mile entfernung distanz strecke distancia distanza afstand
minutes: minute minuten minuto minuti duration dauer duree minper secondsper
service: service unloading unload stop entlade dechargement descarga scarico
weight: weight gewicht poids peso waga vikt
speed: speed kmh geschwindigkeit vitesse velocidad velocita snelheid
variable: variable variabel
shift: shift schicht turno
direction: direction richtung sens direccion direzione richting
line: line position zeile ligne linea riga regel
empty: empty tare curb kerb leer leergewicht
barred: >-
  barred barring ban banned forbidden prohibited restricted restriction excluded exclusion constraint
  incompatible incompatibility notallowed blacklist verbot verboten sperre interdit prohibido vietato
allowed: allowed permitted compatible compatibility whitelist erlaubt autorise permitido ammesso
access: access zufahrt acces acceso accesso
penalty: penalty penalties fine strafe ponale konventionalstrafe penalite penalizacion penale boete kara
late: late lateness delay tardiness verspatung verzug retard retraso ritardo
missed: missed miss missing shortage unserved undelivered nondelivery fehlmenge ausfall rupture
note: >-
  note notetodriver memo message comment remark instruction bemerkung hinweis notiz kommentar anmerkung remarque commentaire
  consigne nota observacion observaciones observacao opmerking uwagi anteckning
driver: driver fahrer chauffeur conductor autista motorista kierowcy
address: >-
  address addr street adresse anschrift strasse rue domicilio calle indirizzo adres straat endereco
  morada ulica adress stras
postcode: postal postcode zip plz cp cap pstlz
town: city town ort stadt ville ciudad citta plaats
phone: >-
  phone contactnumber contactno telephone tel mobile telefon telefono telefoon telefone handy telf
lead: >-
  lead leadtime planneddeliverytime lieferzeit lieferfrist wiederbeschaffungszeit planlieferzeit plifz delai plazo
  levertijd prazo ledtid
supplier: supplier vendor lieferant fournisseur proveedor fornitore leverancier fornecedor dostawcy
paid: >-
  paid guaranteed guarantee minhours minimumhours minshift garantiert garantierte garantiestunden
  mindeststunden bezahlte garanties garantizadas garantite
peak: peak spitze pointe
retainer: retainer weeklycost costperweek weeklydrivercost weeklywage wageperweek wochenlohn
status: status state zustand statut etat estado stato
# These only tell that a column is none of ours.
other: >-
  post region country manager group email mail fax
  document doc receipt ticket beleg bon batch lot charge expiry bestbefore mhd returned return
  gruppe
# These tell nothing.
filler: >-
  of the per in on at by de du des d la le en del di der dp geo gps geograficzna total daily
  base je list liste lista master stamm export report

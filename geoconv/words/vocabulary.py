"""Every word that the reader knows, by role and language. To teach it a word, add it here.

Case and accents do not matter. A hyphen joins the words of a phrase, which is also known when it is
written as one word. Chinese, Japanese and Korean words are found inside longer names.
"""

import unicodedata
from itertools import filterfalse, groupby

from geoconv.frames.table import ALIASES

Words = frozenset[str]

_LETTERS = str.maketrans({"ł": "l", "ø": "o", "ı": "i", "đ": "d", "º": "°", "˚": "°", "ϕ": "φ"})
#: Every word below, and every phrase as its words.
KNOWN: set[str] = set()
PHRASES: set[tuple[str, ...]] = set()


def bare(text: str) -> str:
    """Without accents, and with one form of each letter."""
    if text.isascii():
        return text
    parts = unicodedata.normalize("NFKD", text.translate(_LETTERS).replace("Ł", "L"))
    return unicodedata.normalize("NFC", "".join(filterfalse(unicodedata.combining, parts)))


def _words(symbols: str = "", **by_language: str) -> Words:
    text = " ".join(map(bare, [symbols, *by_language.values()])).casefold()
    if "-" in text:
        PHRASES.update(tuple(entry.split("-")) for entry in text.split() if "-" in entry)
    words = frozenset(text.replace("-", "").split())
    KNOWN.update(words)
    return words


# Coordinates.

#: These also mean a width, a length or any angle, so a surer word outranks them.
MAYBE_LATITUDE = _words("phi fi φ", de="breite", nl="breedte", pl="szerokość szer", cs="šířka")
MAYBE_LONGITUDE = _words(
    "lambda lamda lam λ", de="länge laenge", nl="lengte", pl="długość dł dług", cs="délka"
)
LATITUDE = MAYBE_LATITUDE | _words(
    en="lat lats lati latit latitude latitudes lattitude latitute latidude",
    de="breitengrad", es="latitud", it="latitudine", nl="breedtegraad", sv="breddgrad",
    no="breddegrad", fi="leveysaste", ru="широта", tr="enlem", id="lintang", hu="szélesség",
    zh="纬度 北纬 南纬", ja="緯度 北緯 南緯", ko="위도",
)  # fmt: skip
LONGITUDE = MAYBE_LONGITUDE | _words(
    en="lon lons long longs longi longit lng longitude longitudes longtitude longitute logitude",
    de="längengrad laengengrad", es="longitud", it="longitudine", nl="lengtegraad", sv="längdgrad",
    no="lengdegrad", fi="pituusaste", ru="долгота довгота", tr="boylam", id="bujur", hu="hosszúság",
    zh="经度 东经 西经", ja="経度 經度 東経 西経", ko="경도",
)  # fmt: skip
#: Heights that are usually above sea level.
ALTITUDE = _words(
    en="alt alts alti altitude altitudes elev elevation elevations ele elv",
    de="seehöhe seehoehe meereshöhe meereshoehe", fr="élévation", es="altitud elevación cota",
    pt="elevação", it="altitudine quota elevazione", pl="rzędna", tr="rakım", id="elevasi",
    zh="海拔 高程", ja="標高 海抜", ko="표고 해발",
)  # fmt: skip
HEIGHT = ALTITUDE | _words(
    "h hae hmsl",
    en="height heights hgt ht hight heigth ellh ellht",
    de="höhe hoehe", fr="hauteur", es="altura", it="altezza", nl="hoogte", pl="wysokość",
    ru="высота висота", cs="výška", sv="höjd", no="høyde", fi="korkeus", tr="yükseklik",
    id="ketinggian", zh="高度 大地高", ja="高さ 楕円体高", ko="고도",
)  # fmt: skip
DEPTH = _words(
    en="depth dep", de="tiefe", fr="profondeur", es="profundidad prof", pt="profundidade",
    it="profondità", nl="diepte", pl="głębokość", ru="глубина", tr="derinlik", id="kedalaman",
    zh="深度 水深", ja="深さ", ko="깊이",
)  # fmt: skip
#: A column whose cells hold a whole position.
PLACE = _words(
    "wkt geom xy yx gps ll",
    en="coordinates coordinate coords coord location loc position point geopoint geometry geo"
    " geolocation georeference centroid shape",
    de="koordinaten", fr="coordonnées", es="coordenadas ubicación", pt="localização",
    it="coordinate", nl="coördinaten locatie", pl="współrzędne", ru="координаты", id="koordinat",
    zh="坐标 经纬度", ja="座標", ko="좌표",
)  # fmt: skip
_EASTING, _NORTHING = _words("e east easting"), _words("n north northing")
_XYZ = (_words("x"), _words("y"), _words("z"))
#: The words for a map grid's axes that leave no doubt which is which.
GRID_AXES = (
    _EASTING | _words(en="eastings westing", de="rechtswert ostwert ost", fr="est abscisse",
                      es="este", pt="leste", nl="oost", sv="öst", ru="восток", zh="东坐标"),
    _NORTHING | _words(en="northings southing", de="hochwert nordwert nord", fr="ordonnée",
                       es="norte", nl="noord", sv="norr", ru="север", zh="北坐标"),
)  # fmt: skip
_GRID = (GRID_AXES[0] | _XYZ[0], GRID_AXES[1] | _XYZ[1], HEIGHT | _XYZ[2])
ZONE = _words(en="zone", es="zona huso", pt="fuso", fr="fuseau", pl="strefa", ru="зона")
BAND = _words(en="band letter", es="banda")
MGRS = _words(" ".join(ALIASES["mgrs"]))
#: The words for each coordinate of each frame.
ROLES = {
    **dict.fromkeys(("ecef", "teme", "gcrs", "eme2000"), _XYZ),
    **dict.fromkeys(("utm", "projected"), _GRID),
    "mgrs": (frozenset(), frozenset(), HEIGHT),
    "geodetic": (LATITUDE, LONGITUDE, HEIGHT),
    "spherical": (LATITUDE, LONGITUDE, _words("r radius")),
    "enu": (_EASTING, _NORTHING, _words("u up")),
    "ned": (_NORTHING, _EASTING, _words("d down")),
    "aer": (_words("az azi azim azimuth"), _words("el elev elevation"),
            _words("r rng range srange distance")),
}  # fmt: skip
#: Names that hold a latitude or a longitude only if the values are degrees.
NORTHWARD = _NORTHING | _words("y b", de="hochwert nord", es="norte")
EASTWARD = _EASTING | _words("x l", de="rechtswert ost", es="este")

# Signs.

NORTH = _words(
    "n", en="north northern", de="nord", es="norte", nl="noord", pl="północ", ru="с с-ш север",
    id="lu", zh="北 北纬", ja="北緯", ko="북위",
)  # fmt: skip
SOUTH = _words(
    "s", en="south southern", de="süd sued", es="sur", pt="sul", nl="zuid", pl="południe",
    ru="ю ю-ш юг", id="ls", zh="南 南纬", ja="南緯", ko="남위",
)  # fmt: skip
EAST = _words(
    "e", en="east eastern", de="ost", fr="est", es="este", pt="leste", nl="oost", pl="wschód",
    ru="в-д восток", id="bt", zh="东 东经", ja="東 東経", ko="동경",
)  # fmt: skip
WEST = _words(
    "w", en="west western", fr="ouest", es="oeste", it="ovest", pl="zachód", ru="з з-д запад",
    id="bb", zh="西 西经", ja="西経", ko="서경",
)  # fmt: skip
#: Words that show a table's language, and so whether its letter O is east (1) or west (-1).
LETTER_O = (
    (
        _words(
            de="breite breitengrad länge laenge längengrad höhe hoehe ort koordinaten ost",
            nl="breedte breedtegraad lengte lengtegraad hoogte naam oost",
        ),
        1,
    ),
    (
        _words(
            es="latitud longitud altitud nombre coordenadas oeste", fr="nom lieu coordonnées ouest",
            it="latitudine longitudine ovest", pt="nome município",
        ),
        -1,
    ),
)  # fmt: skip
#: The words of each kind of angle, positive first.
WAYS = {"latitude": (NORTH, SOUTH), "longitude": (EAST, WEST)}
COMPASS = NORTH | SOUTH | EAST | WEST
POSITIVE = _words(en="positive plus", de="positiv", fr="positif", es="positivo positiva")
NEGATIVE = _words(en="negative neg minus", de="negativ", fr="négatif", es="negativo negativa")
ABOVE = _words(en="above", de="über ueber", es="sobre", pt="acima", it="sopra", nl="boven")
BELOW = _words(en="below", de="unter", fr="sous", es="bajo", pt="abaixo", it="sotto", nl="onder")
#: The names of a column of signs.
HEMISPHERE = _words(
    "ns ew n-s e-w w-e",
    en="hemisphere hemi hem quadrant", de="hemisphäre", es="hemisferio", it="emisfero",
    nl="halfrond", pl="półkula", ru="полушарие", zh="半球",
)  # fmt: skip
SIGN = HEMISPHERE | _words(en="ref reference dir direction sign ind indicator", de="vorzeichen")

# Units.

OTHER_ANGLES = _words("gon mrad", en="gons grads gradian gradians semicircles arcsec arcseconds")
UNIT_WORDS = {
    "m": _words(
        "m masl mamsl msnm mslm mnpm müm möh moh mdpl", en="meter meters metre metres mtr mts",
        de="metern", es="metros", it="metri", pl="metry", ru="м метры метров", zh="米",
        ja="メートル", ko="미터",
    ),
    "km": _words(
        "km kms", en="kilometer kilometers kilometre kilometres", es="kilómetros", ru="км",
        zh="千米 公里",
    ),
    "ft": _words(
        "ft", en="feet foot", de="fuß", fr="pieds", es="pies", pt="pés", it="piedi", nl="voet",
        pl="stopy", ru="футы футов фт", zh="英尺", ja="フィート",
    ),
    "us-ft": _words("us-ft ft-us us-feet us-foot us-survey-ft us-survey-feet us-survey-foot"),
    "cm": _words("cm", en="centimeters centimetres", ru="см"),
    "mm": _words("mm", en="millimeters millimetres", ru="мм"),
    "deg": _words(
        "deg dd dms", en="degs degree degrees", de="grad dezimalgrad", fr="degré degrés",
        es="grado grados", pt="grau graus", it="gradi", nl="graden", pl="stopnie",
        ru="град градусы", zh="度", ko="도",
    ),
    "rad": _words("rad", en="rads radian radians", es="radianes", ru="рад", zh="弧度"),
    "ddmm": _words("ddmm"),
    "ddmmss": _words("ddmmss"),
    "dd.mmss": _words("ddpmmss"),
    "e7": _words("e-7 1-e-7"),
    "e6": _words("e-6 1-e-6 microdegrees"),
    # Units that geoconv does not apply, and so must not ignore.
    "?": OTHER_ANGLES | _words(
        "mi nm nmi yd yds dm au", en="mile miles yard yards inch inches fathom fathoms decimetres"
    ),
}  # fmt: skip
UNITS = {word: unit for unit, words in UNIT_WORDS.items() for word in words}
#: The names of a column of units.
UNIT = _words(
    "uom", en="unit units", de="einheit", fr="unité", es="unidad unidades", pt="unidade",
    it="unità", nl="eenheid", pl="jednostka", ru="единица", zh="单位", ja="単位", ko="단위",
)  # fmt: skip
#: What such a name may say for all the angles, or for all the lengths of a position.
ANGLE = _words(en="angle angles angular")
LENGTH = _words("xy xyz pos", en="position coord coords coordinate coordinates linear")
MINUTES = _words(
    "m", en="min mins minute minutes", de="minuten", es="minuto minutos", it="primi", pl="minuty",
    ru="мин минуты", zh="分", ko="분",
)  # fmt: skip
SECONDS = _words(
    "s", en="sec secs second seconds", de="sek sekunden", fr="secondes", es="seg segundo segundos",
    it="secondi", pl="sekundy", ru="сек секунды", zh="秒", ko="초",
)  # fmt: skip

# What a coordinate is measured from.

SEA_LEVEL = _words(
    "msl amsl asl masl mamsl hmsl egm navd ngvd ahd a-s-l m-a-s-l",
    en="orthometric ortho sea", de="nn nhn müm ü-m", fr="ngf", es="msnm snm s-n-m",
    it="slm mslm s-l-m", nl="nap", pl="npm mnpm n-p-m", ru="уровнем-моря", cs="nadmořská",
    sv="möh", no="moh", id="mdpl", zh="海拔", ja="海抜", ko="해발",
)  # fmt: skip
ELLIPSOIDAL = _words(
    "hae", en="ellipsoidal ellipsoid ell ellip ellips ellh ellht",
    de="ellipsoidisch ellipsoidische", fr="ellipsoïdale", es="elipsoidal", it="ellissoidica",
    nl="ellipsoïdische", pl="elipsoidalna", ru="эллипсоидальная", zh="大地高", ja="楕円体高",
)  # fmt: skip
#: Heights above the ground or the start.
RELATIVE = _words("agl hag", en="relative rel takeoff above-ground", de="über-grund", ja="地上")
GEOCENTRIC = _words("gc", en="geocentric planetocentric")


def _aliases(frame: str) -> Words:
    """In a column's name, letters and digits are words of their own."""
    runs = (groupby(alias, str.isdecimal) for alias in ALIASES[frame])
    return _words(" ".join("-".join("".join(run) for _, run in alias) for alias in runs))


ECEF = _aliases("ecef")
EARTH_FIXED = ECEF | _words(en="pos position")
ANY_INERTIAL = _words("eci", en="inertial")
#: What a name may add to a coordinate to say its frame.
TAGS = {
    **{frame: _aliases(frame) for frame in ("teme", "gcrs", "eme2000")},
    **dict.fromkeys(("utm", "projected"), _words("utm mga bng osgb", en="grid map projected")),
}
INERTIAL = ANY_INERTIAL | TAGS["teme"] | TAGS["gcrs"] | TAGS["eme2000"]
#: Datums that lie tens or hundreds of metres from WGS84, and their codes.
OLD_DATUMS = {
    word: body
    for body, words in {
        "EPSG:4267": _words("nad-27 nad-1927"),
        "EPSG:4230": _words("ed-50 ed-1950"),
        "EPSG:4277": _words("osgb-36 osgb-1936"),
        "EPSG:4301": _words("tokyo-datum", ja="日本測地系 旧測地系"),
        "EPSG:4284": _words("pulkovo sk-42 beijing-54"),
        "EPSG:4618": _words("sad-69"),
        "EPSG:4248": _words("psad-56"),
        "EPSG:4314": _words("dhdn"),
        "EPSG:4202": _words("agd-66 agd-84"),
        "EPSG:4272": _words("nzgd-49"),
        "": _words("gcj-02 bd-09"),
    }.items()
    for word in words
}
#: What stands before the name of a planet or a datum.
REFERENCE = _words("crs srs", en="body target planet datum spheroid ellipsoid")
#: The names of the columns that state a fact in each row.
CRS = _words("epsg srid wkid crs srs")
CENTRE, BODY = _words(en="center centre central"), _words(en="body planet")
TIME_SCALE = _words(en="scale system sys timescale timesys timesystem")
TIME_SCALE_WORDS = TIME_SCALE | _words(en="time epoch")
TIME_ZONE = _words("tz", en="timezone time-zone utc-offset")
#: What such a name may hold and still be about the row's own position.
OF_POSITION = CENTRE | _words(
    "gps id",
    en="datum frame body name code geodetic horizontal horiz map ref reference coord coordinate"
    " coordinates position lat lon long",
)
VERTICAL = _words(en="vertical vert tidal tide chart")
#: The datums of depths and tides, which say nothing of a latitude.
TIDAL = _words("mllw mlw mtl mhw mhhw stnd igld odn", en="chart tide")
#: Inertial frames that geoconv lacks.
OF_DATE = _words("tod mod cirs", en="ecliptic")
#: The names of a column that names a coordinate system.
SYSTEM = _words("cs crs srs", en="projection system")

# What sets one column apart from another.

#: These say nothing about which of several positions a column belongs to.
NEUTRAL = (SEA_LEVEL | ELLIPSOIDAL | GEOCENTRIC | EARTH_FIXED | POSITIVE | NEGATIVE) | _words(
    "gd wgs grs etrs nad enu ned 80 83 84 88 89 96 2008 2014 2020 4326",
    en="geodetic geographic planetographic geo coord coords coordinate decimal dec above mean"
    " level above-datum in of is for local slant baseline",
    de="geografische geographische geogr dezimal dez über ueber ü", fr="en géographique",
    es="geográfica decimales", it="geografica decimale", pl="geograficzna geogr",
    ru="географическая над", cs="zeměpisná",
)  # fmt: skip
#: Whose height a column may give and still be that of the row's position.
OWNERS = _words(
    "gps gnss dem srtm vl",
    en="station stations stn sta site ground surface point value terrain absolute abs airport"
    " summit peak",
    de="gelände gelaende", es="estación", pt="estação", it="stazione",
)  # fmt: skip
#: Things whose size or elevation is no position's height.
THINGS = _words(
    en="tree canopy plant vegetation building roof tower mast hub wave tide tidal swell cloud snow"
    " plume mixing sensor instrument probe inlet measurement anemometer sun solar image gain loss"
    " change climb stage gage gauge dam wall pole structure flight-level",
    de="baum stamm kronen naben", fr="arbre", es="árbol", ja="樹",
)  # fmt: skip
#: Lengths that are no heights.
SIZES = _words(
    "x y r",
    en="length len width thickness size diameter radius distance dist range spacing resolution"
    " area perimeter chainage east easting north northing visibility",
)
#: These make a column something other than a position.
DECOYS = INERTIAL | _words(
    "agl v sd std stdev rms var cov unc j utm px",
    en="vel velocity speed rate dot per sec acc accel acceleration gyro mag error err sigma sig"
    " variance uncertainty accuracy precision delta diff offset residual pixel geoid geoidal"
    " undulation antenna cutoff mask depth unit units ref dir hemisphere source type flag",
    de="fehler genauigkeit", fr="erreur", pt="erro", it="errore", pl="błąd", ru="ошибка",
    zh="误差 精度 速度", ja="誤差",
)  # fmt: skip
#: The labels of a row that sums up the others. The first are also the names of places.
MAYBE_SUMMARIES = _words(fr="somme", es="suma media", pt="soma", it="somma")
SUMMARIES = MAYBE_SUMMARIES | _words(
    en="total totals subtotal sum mean average avg median",
    de="summe gesamt insgesamt mittel mittelwert durchschnitt", fr="moyenne totaux",
    es="promedio totales", pt="totais", it="totale", nl="totaal gemiddelde",
    pl="razem średnia", ru="итого всего сумма среднее", tr="toplam ortalama", id="jumlah",
    zh="合计 总计 平均 平均值", ja="合計 平均値", ko="합계 평균",
)  # fmt: skip
TIME = _words("d hh mi mn", en="day min minute")

# What travels with a point.

DEVIATION = _words("sd sdev std stdev stddev sig σ", en="sigma deviation")
VARIANCE = _words("var cov", en="variance covariance")
ATTITUDE = _words("psi hdg yaw heading azimuth"), _words("theta pitch"), _words("phi roll")

# What a table is about, where that hints at a unit.

MOTION = _words(en="speed velocity heading course track pitch roll yaw satellites hdop")
FLIGHTS = _words("icao-24", en="callsign squawk groundspeed flight aircraft registration tail")
AIRFIELDS = _words("icao iata faa", en="airport airports airfield runway heliport")
METRIC = UNIT_WORDS["m"] | UNIT_WORDS["km"] | _words("kph kmh")
IMPERIAL = UNIT_WORDS["ft"] | _words("mph")
ORBITS = _words("norad tle iss", en="orbit satname spacecraft eclipsed footprint")
QUAKES = _words(
    "mag mw ml", en="magnitude", es="magnitud", it="magnitudo", zh="震级", ja="震源", ko="규모"
)
#: Beside these, ml is millilitres and mag or magnitude a vector's.
NOT_QUAKES = _words("l x y z", en="oxygen volume velocity speed current field heading acceleration")
TREES = _words(
    "dbh", en="girth trunk crown canopy", de="stammumfang kronendurchmesser baumart",
    fr="circonférence essence", nl="stamdiameter boomsoort",
)  # fmt: skip

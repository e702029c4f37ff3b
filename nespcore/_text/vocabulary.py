"""The words in which agencies head their columns. `names.py` matches them."""

# Each role's names, in order of preference. Case, accents and punctuation do not matter.
ENGLISH = {
    "time": """time origintime datetime timestring origindatetime eventtime eventdatetime timestamp
        datetimeutc timeutc otime ot origin hhmm hrmn hhmmss hhmmssss hhmmsssss hms epoch epochtime
        unixtime decimalyear decyear decyr dateandtime timeofday hhmmsscc yyyymmddhhmmss
        yyyymmddhhmm""",
    "date": "date origindate eventdate yyyymmdd yyymmdd ymd yymmdd",
    "year": "year yyyy yr yyy",
    "month": "month mo mon mm mth",
    "day": "day da dd dy",
    "day_of_year": "dayofyear doy jday julday julianday",
    "hour": "hour hours ho hh hr hrs",
    "minute": "minute minutes mi min mn mins",
    "second": "second seconds se sec ss ssss sc secs",
    "millisecond": "millisecond milliseconds msec",
    "microsecond": "microsecond microseconds usec",
    "latitude": "latitude lat evla latdef lattitude latitute",
    "longitude": "longitude lon long lng evlo londef longtitude longitute",
    "depth": "depth dep depths focaldepth evdp hypocentraldepth hypocenterdepth depdef",
    "magnitude": """magnitude mag magnitudes preferredmagnitude prefmag xm detectionmagnitude
        magsize""",
    "magnitude_type": "magnitudetype magtype magt mtype",
    "event_type": "eventtype evtype etype et type",
    "id": "eventid id publicid evid",
}

# The languages of Europe, Latin America, Turkey and Indonesia; then Greek and Russian; then
# Japanese, Chinese and Korean.
OTHER_LANGUAGES = {
    "time": """hora fechahora heure zeit ora tempoorigine oluszamani saat jam fechayhora datahora
        dataora dataeora dateheure dateetheure datumzeit uhrzeit herdzeit tiempo tempo zaman
        tarihsaat waktu tími
        χρόνος ώρα время датавремя датаивремя
        時刻 時間 日時 发震时刻 时刻 时间 日期时间 日期時間 시각 시간 일시 진원시""",
    "date": """fecha datum data olustarihi tarih tanggal tgl dags
        ημερομηνία дата
        日付 年月日 発生日 地震の発生日 日期 날짜 일자 발생일""",
    "year": "ano anno annee jahr yil tahun έτος год 年 년 연도",
    "month": "mes mese mois monat ay bulan μήνας месяц 月 월",
    "day": "dia giorno jour gun ημέρα день 日 일",
    "hour": "stunde час часы 時 时 시",
    "minute": "minuto dakika menit λεπτά мин минута минуты 分 분",
    "second": "segundo sekunde seconde secondo saniye detik сек секунда секунды 秒 초",
    "latitude": """latitud latitudine breite enlem lintang breitengrad breidd
        πλάτος широта
        緯度 北緯 纬度 北纬 위도""",
    "longitude": """longitud longitudine laenge lange boylam bujur längengrad lengd
        μήκος долгота
        経度 東経 经度 东经 經度 東經 경도""",
    "depth": """profundidad profondita profondeur tiefe derinlik der prof kedalaman profundidade
        herdtiefe adâncime dýpi
        βάθος глубина
        深さ 深度 깊이""",
    "magnitude": """magnitud magnitudo buyukluk magnitudine stærð
        μέγεθος магнитуда
        マグニチュード 規模 震级 震級 规模 규모""",
    "magnitude_type": "tipomag tipomagnitud tipodemagnitud tipomagnitudo 震级类型",
    "event_type": "tip",
}

# Words that may stand beside a name without changing what it means. Any other word may, as in
# 'depth error' or 'update time'.
QUALIFIERS = """eq ev evt event earthquake quake origin occurrence hypo hypocenter hypocentre
    hypocentral epi epicenter epicentre epicentral focal preferred pref value decimal deg degrees
    wgs wgs84 iso iso8601 coordinated greenwichmean of the in at
    de del la el do da di sismo evento origen origem origine epicentro hipocentro ocurrencia
    terremoto séisme deprem oluş gempa
    γεωγρ γεωγραφικό γένεσης εστιακό очага в по землетрясения
    地震 の 発生 発震 震源 震央 发震 发生 震中 發震 發生 芮氏 지진 발생 진앙 진원"""

UNIVERSAL = """utc gmt ut uct universal universel universale greenwich zulu weltzeit гринвичу
    协调世界时 協定世界時 世界標準時 世界时 世界時 세계시"""
LOCAL = "local locale lokal standard ortszeit yerel местное 現地 当地 當地 현지"
# The zones that a header names beyond doubt.
OFFSETS = {
    "jst": "+09:00", "日本時間": "+09:00", "日本標準時": "+09:00", "한국시간": "+09:00",
    "北京时间": "+08:00", "台灣時間": "+08:00", "臺灣時間": "+08:00",
}  # fmt: skip

METRES = "m mbsl meters metres metros metri м 米 公尺 メートル"

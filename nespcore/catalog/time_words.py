"""The words that other languages put in a date and time."""

import re
import unicodedata

_MORNING = r"午前|上午|凌晨|早上|오전|π\.?μ\.?|ÖÖ|\ba\. m\."
_AFTERNOON = r"午後|下午|中午|晚上|오후|μ\.?μ\.?|ÖS|\bp\. m\."
_HALF_DAY = re.compile(f" *(?:(?P<AM>{_MORNING})|(?P<PM>{_AFTERNOON})) *")
_CLOCK = re.compile(r"(\d+) *[時时点點시] *(\d+) *[分분](?: *([\d.]+) *[秒초])?")
_DATE = re.compile(r"(\d+) *[年년] *(\d+) *[月월] *(\d+) *[日일]|(\d{4})\. (\d+)\. (\d+)\.")


def plain_time(text: str) -> str:
    """'2022年1月13日 午後3時26分' as '2022-1-13 3:26 PM'.

    The compiled parser passes over letters outside ASCII, and would lose the afternoon.
    """
    if text.isascii() and ". " not in text:
        return text
    text = unicodedata.normalize("NFKC", text)
    text = _DATE.sub(lambda match: "-".join(filter(None, match.groups())) + " ", text)
    text = _CLOCK.sub(lambda match: ":".join(filter(None, match.groups())), text)
    if half := _HALF_DAY.search(text):
        text = f"{text[: half.start()]} {text[half.end() :]}".strip()
        # Japanese counts the first hour of each half as 0.
        text = re.sub(r"(?<![\d:])0?0(?=:)", "12", text) + f" {half.lastgroup}"
    return text

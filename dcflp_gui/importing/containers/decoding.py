"""Text from bytes: by its mark, as UTF-8, or in the code page that gives the likeliest words."""

import codecs
import locale
import re
import unicodedata
from collections.abc import Iterator

from solvers import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WESTERN = ("äöüß", "àâæçéèêëîïôœùûü", "áéíñóúüç", "àèéìòù", "áàâãçéêíóôõú", "åäöé", "æøåé")
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = ("абвгдеёжзийклмнопрстуфхцчшщъыьэюяіїєґ",)
# The code pages that spreadsheets write, the more common first, each with the letters beyond
# ASCII of its languages. Real text keeps to one of these alphabets.
ALPHABETS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1251": _CYRILLIC,
    "cp1254": ("çğıi̇öşüâ",),
    "cp932": (),
    "cp949": (),
    "gbk": (),
    "cp950": (),
    "cp1253": ("αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
    "cp866": _CYRILLIC,
    "cp1255": ("".join(map(chr, range(0x5D0, 0x5EB))),),
    "cp1256": ("".join(map(chr, range(0x621, 0x64B))),),
    "cp874": ("".join(map(chr, range(0xE01, 0xE4D))),),
}
# The two-byte codes of everyday characters: kana, Hangul, and the first level of Han.
_EVERYDAY_CODES = {
    "cp932": range(0x8140, 0x9873),
    "cp949": range(0xB0A1, 0xC8FF),
    "gbk": range(0xB0A1, 0xD7FA),
    "cp950": range(0xA440, 0xC67F),
}
# Chinese text is also Korean by its codes, but then mostly of other syllables than these.
_USUAL_HANGUL = frozenset(
    "가각간갈감갑값강같개객거건걸검것게겨격견결경계고곡골곳공과관광교구국군굽권귀규균그극근글금급기긴길김깅"
    "까깎꺼끝나난날남납낭내냉너널넘네넬년노녹놀농높누눈뉴느는늘능니닉닝다닥단달담당대댐더덕던덤데델도독돌동"
    "되된될두둘드득들듬등디딩따때땜또뚫라락란람랑래랙랜램랩량러럭런럼레렉렌려력련렬령로록론롤롯료루룸룹류률"
    "르른를름리릭린릴림립릿링마막만많말망맞매맨머먼멀메멘며면명모목몰몸무문물미믹민밀밍및바박반받발방배백밴"
    "밸버번벌범법베벤벨벽변별병보복본볼봇봉부북분불붙브블비빈빌빙빼사삭산살삼삽상새색샌생샤서석선설섬섭성세"
    "섹센셀셈셋션소속손솔송쇄쇼수숙순술숫쉬슈스슬습승시식신실심싱쓰씨아악안않알암압앙앞애액야약양어언얼업없"
    "에엔엘여역연열염영예오옥온올와완왕외요욕용우운울움워원월웨웰위유육윤율융으은을음응의이익인일임입있자작"
    "잔잠잡장재저적전절점접정제젝조족존종좌주죽준줄중즈증지직진질집징짜차착찰참창채책처척천철첨청체초촉총최"
    "추축출충취츠측층치칙친칠침칭카칸칼캐캠커컨컬컴컷케켓코콘콜콤쿠크큰클키킨킹타탁탄탈탑탕태택탭탱터턴테텍"
    "텐템토톤톱통퇴투튜트특틀티틴팀팅파판팔패팩팬퍼펀펌페펠편평폐포폭폴폼표푸풀품풍퓨프플피픽핀필핑하학한할"
    "함합항해핸했행향허험헤혁현혈협형호혼홀홈홍화확환활황회획효후훈휠휴흐흑흡히힘"
)
USUAL_SHARE_OF_HANGUL = 0.75
_USUAL_SIGNS = "\xa0°²³µ×€£–—’„“”«»№→ºØø（）、，"
# What Greek, Hebrew and Arabic bytes spell in Cyrillic, and its languages do not.
_UNPRONOUNCEABLE = re.compile("^[ьъы]|[бвгджзклмнпрстфхцчшщ][йэ]|[аеиоуыэюяй][ьъы]")
# Enough words to tell languages apart, and few enough to try each code page on them.
SAMPLE_WORDS = 400
# A code page that fits nearly as well as the best wins if it is the more common one.
CLOSE_FIT = 0.1
# Below this, a few letters of Han or Hangul tell the detector nothing.
BYTES_FOR_STATISTICS = 32


def decode(content: bytes, file: str, encoding: str | None) -> tuple[str, str, str | None]:
    """The text, the name of its encoding, and a notice if that had to be guessed."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    # A mark is certain, so that one --encoding can serve a legacy file and a marked one.
    known = marked or encoding or _unmarked_utf16(content)
    if known and not (known == "utf-8" and marked):
        return _strictly(content, file, known), known, None
    if re.search(rb"[\x00-\x06]{2}|^%PDF|^\x89PNG|^\xff\xd8\xff", content[:4096].rstrip(b"\0")):
        raise InputError(f"{file}: this is neither text nor a workbook (xlsx, xlsb, xls or ods)")
    try:
        return content.decode("utf-8-sig"), "utf-8", None
    except UnicodeDecodeError:
        text = content.decode("utf-8-sig", errors="surrogateescape")
    advice = "If names look wrong, choose another with --encoding."
    stray = re.compile("[\udc80-\udcff]")
    sample = text[:1_000_000]
    if marked or len(re.findall("[\x80-\ud7ff]", sample)) >= 2 * len(stray.findall(sample)) > 0:
        text = stray.sub(
            lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text
        )
        return text, "utf-8", f"{file}: read as UTF-8, and its stray bytes as cp1252. {advice}"
    for page in _likeliest_pages(content):
        try:
            return content.decode(page), page, f"{file}: read in the encoding {page}. {advice}"
        except UnicodeDecodeError:
            continue
    raise InputError(f"{file}: its encoding is not recognised. Name it with --encoding")


def lines_of(text: str) -> Iterator[str]:
    """Lines with any ending, without a second copy of a large text."""
    return (line[0] for line in re.finditer(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text))


def _strictly(content: bytes, file: str, encoding: str) -> str:
    try:
        return content.decode(encoding).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        line = content[: error.start].decode(encoding, "replace").count("\n") + 1
        raise InputError(
            f"{file}, line {line}: this is not {encoding} text. Choose another --encoding"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding is '{encoding}', which is unknown. Usual are utf-8, utf-16 and cp1252"
        ) from None


def _unmarked_utf16(content: bytes) -> str | None:
    """Digits and separators have a zero in every other byte."""
    even, odd = content[:4096:2].count(0), content[1:4096:2].count(0)
    if max(even, odd) > len(content[:4096]) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _likeliest_pages(content: bytes) -> list[str]:
    words: dict[bytes, None] = {}
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 40, 0) if first else 0
    for word in re.findall(rb"[@-\xff]+", content[start : start + 1_000_000]):
        if not word.isascii() and len(words) < SAMPLE_WORDS:
            words[word] = None
    sample = b" ".join(words)
    own = codecs.lookup(locale.getencoding()).name
    fits = {page: _fit(sample, page) for page in sorted(ALPHABETS, key=lambda page: page != own)}
    best = max(fits.values())
    close = [page for page in fits if fits[page] >= best - CLOSE_FIT]
    if close[0] != own and close[0] in _EVERYDAY_CODES:
        close = _by_statistics(sample, sorted(close, key=lambda page: -fits[page]), fits)
    return close + sorted(fits, key=lambda page: -fits[page])


def _by_statistics(sample: bytes, pages: list[str], fits: dict[str, float]) -> list[str]:
    """Chinese and Korean share their codes, and differ in which of them are frequent."""
    from charset_normalizer import from_bytes

    tied = [page for page in pages if fits[page] == fits[pages[0]]]
    if len(tied) > 1 and len(sample) >= BYTES_FOR_STATISTICS:
        match = from_bytes(sample, cp_isolation=tied).best()
        if match is not None and match.coherence > 0:
            return [match.encoding, *pages]
    return pages


def _fit(sample: bytes, page: str) -> float:
    """The share of the characters beyond ASCII that are plausible in this code page."""
    try:
        words = sample.decode(page).split(" ")
    except UnicodeDecodeError:
        return -1.0
    foreign = [sign for word in words for sign in word if not sign.isascii()]
    if page not in _EVERYDAY_CODES:
        return _plausible_signs(words, page) / max(len(foreign), 1)
    hangul = [sign for sign in foreign if "가" <= sign <= "힣"]
    if sum(sign in _USUAL_HANGUL for sign in hangul) < USUAL_SHARE_OF_HANGUL * len(hangul):
        return 0.5
    return sum(_everyday_signs(word, page) for word in words) / max(len(foreign), 1)


def _plausible_signs(words: list[str], page: str) -> float:
    plausible = [sign for word in words if _is_spelt_plausibly(word) for sign in word]
    signs = sum(sign in _USUAL_SIGNS and not sign.isalpha() for sign in plausible)
    letters = [sign.lower() for sign in plausible if sign.isalpha() and not sign.isascii()]
    if not any(sign in "".join(ALPHABETS[page]) for sign in letters):
        signs += sum(sign in _USUAL_SIGNS for sign in letters)
    in_one = max(sum(sign in alphabet for sign in letters) for alphabet in ALPHABETS[page])
    in_any = sum(sign in "".join(ALPHABETS[page]) for sign in letters)
    return signs + (in_one + in_any) / 2


def _everyday_signs(word: str, page: str) -> int:
    # An accented letter and the one after it, misread as one Han character amid Latin ones.
    if re.search(r"[a-z]", word) and not re.search(r"[^\x00-\x7f]{2}", word):
        return 0
    codes = [int.from_bytes(sign.encode(page, "replace")) for sign in word]
    low_trail_allowed = page in ("cp932", "cp950")
    return sum(
        sign in _USUAL_SIGNS
        or (code in _EVERYDAY_CODES[page] and (low_trail_allowed or code & 0xFF > 0xA0))
        for sign, code in zip(word, codes, strict=True)
    )


def _is_spelt_plausibly(word: str) -> bool:
    letters = "".join(sign for sign in word if sign.isalpha())
    foreign = [sign for sign in letters if not sign.isascii()]
    if re.search(r"[^\W\d²³][^\x00-\x7f\xa0’–—](?<![^\W²³¹¾])[^\W\d²³]", word):
        return False  # A sign in the middle of a word.
    if not foreign:
        return not re.search(r"\w\w[²³]|[²³]\w", word)
    tail = letters[1:].replace("ß", "")
    if any(sign.isupper() and not sign.isascii() for sign in tail) and not letters.isupper():
        return letters.replace("ß", "").isupper()
    if unicodedata.name(foreign[0], "").startswith("LATIN"):
        return len(letters) < 3 or len(foreign) < len(letters)
    return len(foreign) == len(letters) and not _UNPRONOUNCEABLE.search(letters.lower())

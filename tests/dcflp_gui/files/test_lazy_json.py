import json
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dcflp_gui.files import lazy_json

TEXTS = st.text('a,]}[{"\\ é旋\n', max_size=6)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False) | TEXTS,
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(TEXTS, inner, max_size=3),
    max_leaves=25,
)
PIECES = st.integers(7, 60)


def whole(value):
    if isinstance(value, dict):
        return {key: whole(each) for key, each in value.items()}
    if isinstance(value, list | lazy_json.LazyList):
        entries = [whole(each) for each in value]
        assert len(entries) == len(value)
        return entries
    return value


def parsed(content, piece):
    with patch.object(lazy_json, "PIECE_BYTES", piece):
        return lazy_json.parse(content)


@settings(max_examples=200)
@given(
    VALUES, PIECES, st.sampled_from([None, 1]), st.sampled_from(["utf-8", "utf-8-sig", "utf-16"])
)
def test_it_reads_what_the_standard_library_reads(value, piece, indent, encoding):
    content = json.dumps([value], indent=indent, ensure_ascii=False).encode(encoding)
    assert whole(parsed(content, piece)) == [value]


@settings(max_examples=300)
@given(
    VALUES,
    PIECES,
    st.integers(0, 500),
    st.sampled_from([b"", *(bytes([b]) for b in b',]["}:1\xff')]),
)
def test_it_refuses_at_once_what_the_standard_library_refuses(value, piece, place, byte):
    content = json.dumps([value, value], ensure_ascii=False).encode()
    place %= len(content)
    content = content[:place] + byte + content[place + 1 :]
    try:
        expected = json.loads(content)
    except ValueError:
        with pytest.raises(lazy_json.MalformedJson):
            parsed(content, piece)
    else:
        assert whole(parsed(content, piece + 40)) == expected

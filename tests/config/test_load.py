"""A file is read exactly, however it was saved, or refused with the key and the cause."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec import inspect

from service.config.load import from_table, load, rules_of
from service.config.reader import bare
from service.config.schema import Config
from service.config.textfile import MAX_FILE_BYTES
from service.errors import UserError

SESSION = '[[sessions]]\ncomp_id = "A"\n'
CLASS = '[[classes]]\nsymbol = "XYZ"\n'


@pytest.fixture
def read(tmp_path):
    def read(content):
        file = tmp_path / "x.toml"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return load(file)

    return read


@pytest.fixture
def refusal(read, tmp_path):
    def refusal(content):
        with pytest.raises(UserError) as caught:
            read(content)
        file, _, problem = str(caught.value).partition(": ")
        assert file == str(tmp_path / "x.toml")
        assert "\n" not in problem
        return problem

    return refusal


@pytest.mark.parametrize(
    ("content", "start"),
    [
        ("[exchang]", "unknown key exchang; did you mean exchange?"),
        ("flash_ms = 1", "unknown key flash_ms; did you mean exchange.flash_ms?"),
        (SESSION + "pasword = 'x'", "unknown key sessions[0].pasword; did you mean password?"),
        ("http.zzz = 1", "unknown key http.zzz; use listen"),
        ("fix.tls.cert = 'x'", "unknown key fix.tls.cert; did you mean certificate?"),
        ("[exchange]\nflash_ms = 1\nFLASH_MS = 2", "exchange.flash_ms is given twice"),
        ("exchange.flash_ms = 1001", "exchange.flash_ms: must be from 1 to 1000"),
        ("exchange.flash_ms = 1.5", "exchange.flash_ms: expected a whole number"),
        ("exchange.flash_ms = true", "exchange.flash_ms: expected a whole number"),
        ("exchange.profile = 'PHLX'", "exchange.profile: 'PHLX' is not one of"),
        ("exchange.entitlement_percent = [60]", "exchange.entitlement_percent: expected a list"),
        ("[sessions]\ncomp_id = 'A'", "sessions: expected a list, got a table"),
        ("[[sessions]]", "sessions[0]: needs the key `comp_id`"),
        ("atr.penny = 0.155", "atr.penny: '0.155' is not a price in whole cents"),
        ("atr.penny = 0.1500000000000000001", "atr.penny: '0.1500000000000000001' is not"),
        ("atr.penny = '0,15'", "atr.penny: '0,15' is not a price"),
        ("atr.penny = -0.15", "atr.penny: '-0.15' is not a price"),
        ("atr.penny = nan", "atr.penny: 'NaN' is not a price"),
        ("atr.penny = 1e999999999", "atr.penny: '1E+999999999' is not a price"),
        ("atr.penny = true", "atr.penny: 'True' is not a price"),
        ("atr.penny = 0", "atr.penny: an amount must be above zero"),
        ("atr.penny = [{from = 1, amount = 1}]", "atr.penny: bands must start from 0"),
        ("atr.penny = [{amount = 1}]", "atr.penny: each band must be written"),
        ("simulator.seed = " + "9" * 5000, "a number is too long"),
        ("fix.listen = 9878", "fix.listen: 9878 is not an address"),
        ("fix.listen = 'a..b:1'", "fix.listen: 'a..b:1' is not an address"),
        ("fix.listen = 'localhost:65536'", "fix.listen: 'localhost:65536' is not an address"),
        ("fix.listen = '127.0.0.1:8080'", "fix.listen and http.listen are both"),
        ("fix.listen = '0.0.0.0:1'\n" + SESSION, "fix.listen is 0.0.0.0:1, beyond loopback"),
        ("fix.tls.certificate = 'absent.pem'", "fix.tls.certificate: "),
        ("fix.tls.certificate = 'x.toml'", "fix.tls: cannot load "),
        (SESSION * 2, "sessions: the comp_id 'A' is used twice"),
        (SESSION + "capacity = 6", "sessions[0].capacity: must be one of"),
        (SESSION + "allow = ['office']", "sessions[0].allow[0]: 'office'"),
        (SESSION + "drop_copy = ['B']", "sessions[0].drop_copy: there is no session 'B'"),
        (SESSION + "dialect = 'ise'\nversion = 'FIX.4.4'", "sessions[0].dialect: "),
        (CLASS + "primary_market_maker = 'A'", "classes[0].primary_market_maker: no session"),
        (CLASS + "strikes = [50.0001]", "classes[0].strikes[0]: '50.0001' is not a strike"),
        (CLASS + "expiries = ['01/02/2030']", "classes[0].expiries[0]: '01/02/2030' could be two"),
        ("[[markets]]\nname = 'M'\norders = 'localhost:1'", "markets[0]: give both"),
        ("schedule.time_zone = 'Chicago'", "schedule.time_zone: 'Chicago' is not a zone"),
        ("schedule.open = '09:30'", "schedule.open: needs a later schedule.end_of_day"),
        ("schedule.end_of_day = '4:15pm'", "schedule.end_of_day: '4:15pm' is not a 24-hour time"),
        ("# one\n# café".encode("cp1252"), "line 2 is not UTF-8"),
    ],
    ids=lambda value: str(value)[:40],
)
def test_a_mistake_names_its_key_and_cause(refusal, content, start):
    assert refusal(content).startswith(start)


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("password = hunter2", "text needs quotes"),
        ("password = \u201chunter2\u201d", "left double quotation mark"),
        ("password =\u00a0'hunter2'", "no-break space"),
        ('password = "C:\\hunter2"', "single quotes"),
        ("```hunter2", "Markdown fence"),
    ],
)
def test_bad_toml_gets_its_line_and_a_hint_but_is_not_quoted(refusal, line, hint):
    problem = refusal(f"{SESSION}{line}\n")
    assert "line 3" in problem
    assert hint in problem
    assert "hunter2" not in problem


@pytest.mark.parametrize("value", ["271828", "['271828']", "{a = '271828'}", "2.71828"])
def test_a_password_of_the_wrong_kind_is_not_shown(refusal, value):
    problem = refusal(f"{SESSION}password = {value}")
    assert problem.startswith("sessions[0].password: expected text")
    assert "71828" not in problem


def test_a_file_past_the_limit(refusal):
    assert refusal(b"#" * (MAX_FILE_BYTES + 1)).startswith("larger than the limit")


@pytest.mark.parametrize(
    ("content", "start"),
    [
        ("", "the file is empty"),
        ("\ufeff# only a comment\n\n", "the file is empty"),
        ("\n" + "a." * 60_000 + "a = 1", "a key has more than 8 dotted parts (at line 2)"),
        ("[" + "'a' . " * 60_000 + "a]", "a key has more than 8 dotted parts"),
        ("x = {" + '"#".' * 60_000 + "a = 1}", "a key has more than 8 dotted parts"),
        ("x = [" + "1," * 500_000 + "]", "holds more than the limit of 500000 keys"),
        ("simulator.seed = 0x" + "f" * 5000, "a number is too long"),
        ("fix.listen = '" + "a." * 40_000 + "'", "text is longer than 65536 characters"),
        ('x = "' + '\\"' * 40_000, "text is longer than 65536 characters"),
        ("x = " + "[" * 5000, "a number is too long, or values are nested too deeply"),
        ("[[markets]]\nname = 'M'\n" * 1001, "markets: there are more than the limit of 1000"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_file_that_is_empty_or_too_costly_to_read(refusal, content, start):
    assert refusal(content).startswith(start)


@pytest.mark.parametrize("quotes", ["'", '"', "'''", '"""'])
def test_dots_in_text_and_comments_are_no_key(read, quotes):
    dotted = "a." * 20
    config = read(f"{SESSION}# it's {dotted}\npassword = {quotes}{dotted}{quotes}  # {dotted}")
    assert config.sessions[0].password == dotted


def test_50_000_sessions():
    """Work that grew with their square would outlast the test's timeout."""
    makers = [{"comp_id": f"M{at}", "market_maker": True} for at in range(50_000)]
    classes = [{"symbol": f"C{at}", "primary_market_maker": f"M{at}"} for at in range(10_000)]
    rules = rules_of(from_table({"sessions": makers, "classes": classes}))
    assert len(rules.classes) == 10_000


def test_drop_copies_of_everything_have_a_limit():
    sessions = [{"comp_id": f"S{at}", "drop_copy": at % 2 == 0} for at in range(2002)]
    with pytest.raises(UserError, match="copy more than the limit of 1000000 sessions"):
        from_table({"sessions": sessions})


@pytest.mark.parametrize("spelling", ["{}", '"{}"', '" {}0 "'])
def test_prices_are_exact(read, spelling):
    """0.29 and 1.15, among many, come out a cent low by way of a binary float."""
    every = range(1, 600)
    prices = [spelling.format(f"{cents // 100}.{cents % 100:02d}") for cents in every]
    bands = ", ".join(f"{{from = {at}, amount = {price}}}" for at, price in enumerate(prices))
    amounts = [amount for _, amount in rules_of(read(f"atr.penny = [{bands}]")).atr["penny"]]
    assert amounts == list(every)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_a_file_reads_alike_however_it_was_saved(read, encoding, line_end):
    text = f"atr.penny = 0.29\n{SESSION}password = 'sésame'\n".replace("\n", line_end)
    config = read(text.encode(encoding))
    assert (config.atr.penny.bands, config.sessions[0].password) == (((0, 29),), "sésame")


def test_letter_case_quotes_and_date_spellings(read):
    config = read(
        "[Exchange]\nProfile = 'gemx'\nflash_ms = '20'\n"
        "[[classes]]\nsymbol = 'xyz'\ncategory = 'All-Penny'\nstrikes = [50, 52.5, '0.125']\n"
        "expiries = [2030-12-20, 20301220, '12/20/2030', '20.12.2030', 'Dec 20, 2030']\n"
    )
    (listed,) = rules_of(config).classes
    assert (config.exchange.comp_id, config.exchange.flash_ms) == ("GMNI", 20)
    assert (listed.symbol, listed.category) == ("XYZ", "all_penny")
    assert (listed.strikes, set(listed.expiries)) == ((50_000, 52_500, 125), {20301220})


def test_any_value_can_come_from_the_environment(read, monkeypatch):
    for name, value in {"SECRET": "${X} 007", "FLASH": "20", "ON": "True", "ATR": "0.29"}.items():
        monkeypatch.setenv(name, value)
    config = read(
        "exchange.flash_ms = '${FLASH}'\natr.penny = '${ATR}'\n"
        + SESSION
        + "password = '${SECRET}'\ndrop_copy = '${ON}'"
    )
    assert (config.exchange.flash_ms, config.atr.penny.bands) == (20, ((0, 29),))
    assert (config.sessions[0].password, config.sessions[0].drop_copy) == ("${X} 007", True)


@pytest.mark.parametrize("value", [None, "", "hunter2\n", "hunter2\udcff"], ids=ascii)
def test_an_unusable_secret_never_becomes_no_password(refusal, monkeypatch, value):
    monkeypatch.delenv("SECRET", raising=False)
    if value is not None:
        monkeypatch.setenv("SECRET", value)
    problem = refusal(SESSION + "password = '${SECRET}'")
    assert problem.startswith("sessions[0].password: the environment variable SECRET ")
    assert "hunter2" not in problem


def test_a_given_file_inherits_nothing_from_the_shipped_one(read):
    config = read("[exchange]")
    assert (config.sessions, config.classes, config.markets) == ([], [], [])
    assert not config.simulator.local_liquidity


def keys(kind, path=()):
    """Each key's path; 0 stands for an entry of a list of tables."""
    for option in kind.types if isinstance(kind, inspect.UnionType) else [kind]:
        if isinstance(option, inspect.ListType):
            yield from keys(option.item_type, (*path, 0))
        elif isinstance(option, inspect.StructType):
            for field in option.fields:
                yield (*path, field.name)
                yield from keys(bare(field.type), (*path, field.name))


KEYS = list(keys(inspect.type_info(Config)))
REQUIRED = {
    "risk": {"firms": ["A"], "limits": []},
    "limits": {"counts": "orders", "most": 1},
    "classes": {"symbol": "XYZ"},
    "sessions": {"comp_id": "A"},
    "markets": {"name": "M"},
    "quotes": {"market": "ISE", "series": "XYZ301220C00050000"},
}
SCALARS = st.booleans() | st.integers() | st.decimals() | st.text() | st.dates() | st.times()


@settings(max_examples=400, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(KEYS), SCALARS | st.lists(SCALARS, max_size=3))
def test_any_value_of_any_key_is_read_or_refused_by_name(path, value):
    for at in reversed(range(len(path))):
        value = [REQUIRED[path[at - 1]] | value] if path[at] == 0 else {path[at]: value}
    try:
        rules_of(from_table(value))
    except UserError as error:
        assert path[0].removesuffix("s") in str(error)  # noqa: PT017

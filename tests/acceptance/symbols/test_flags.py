"""What `--class` says about a value that it cannot use."""


def test_a_price_that_is_too_high_is_not_called_a_misspelling(cli):
    loopback = ("--listen", "127.0.0.1:0", "--http", "127.0.0.1:0")
    assert "above the limit" in cli("serve", "--class", "BRKA=700000", *loopback).complaint
    assert "twice" in cli("serve", "--class", "A=5", "--class", "a=6", *loopback).complaint

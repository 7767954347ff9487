import time


def test_a_delayed_acknowledgment(atrx_exchange):
    client = atrx_exchange.member("MEMBER1")
    atrx_exchange.set_session_behaviour("MEMBER1", "delay", delay_ms=300)
    sent_at = time.monotonic()
    order = client.order("buy", 10, "XYZ301220C00050000", "1.00")
    assert client.next_report(order)[39] == "0"  # OrdStatus: new
    assert time.monotonic() - sent_at >= 0.3

def test_a_bust(atrx_exchange):
    client = atrx_exchange.member("MEMBER1")
    atrx_exchange.quote("ISE", "XYZ301220C00050000", bid=(10, "0.90"), offer=(10, "1.00"))
    order = client.order("buy", 10, "XYZ301220C00050000", "1.00")
    fill = client.reports_to_the_end(order)[-1]
    atrx_exchange.bust(fill[17])  # by its ExecID
    bust = client.next_report(order)
    assert (bust[20], bust[19]) == ("1", fill[17])  # ExecTransType: cancel, of that ExecID
    assert (fill[14], bust[14]) == ("10", "0")  # CumQty

from pvsim.report.charts.figures import wrapped


def test_a_long_path_breaks_after_a_dot():
    assert (
        wrapped("arrays.block.inverter.spares.lead_time.mean", 42) == "arrays.block.inverter.spares.lead_time.<br>mean"
    )
    assert wrapped("arrays.block.count is 2.5 times more", 20) == "arrays.block.count<br>is 2.5 times more"

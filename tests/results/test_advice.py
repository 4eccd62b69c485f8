from pvsim.results.plain import advice


def shares(*values):
    return [{"path": f"input-{number}", "share": share} for number, share in enumerate(values)]


def test_a_ranking_that_leaves_much_of_the_variance_out_says_so():
    assert advice(shares(0.09, 0.06, 0.05)).startswith("80% of the variance could not be assigned")
    assert advice(shares(0.3, 0.1)).startswith("To narrow the range, pin down input-0 first. 60% of the variance")


def test_a_whole_ranking_and_a_figure_with_no_variance_need_no_caution():
    assert advice(shares(0.6, 0.3)) == "To narrow the range, pin down input-0 first."
    assert advice(shares(0.0, 0.0)) == ""

import srwsym


def test_ranking_says_whether_it_is_unique():
    P = srwsym.TransitionTensor(srwsym.example("second-order-example").exact(), "abc")
    ranking = srwsym.multilinear_pagerank(P)
    assert [name for name, _ in ranking.ranking] == ["c", "b", "a"] and ranking.unique
    assert srwsym.multilinear_pagerank(srwsym.example("majority-4"), 0.9).unique is False

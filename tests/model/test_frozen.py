"""SciPy's distributions in a model, against SciPy's own functions."""

import numpy as np
import pytest
from scipy import stats

import causalrisk as cr

LEVELS = np.array([0.001, 0.1, 0.5, 0.9, 0.999])
SHAPES = {
    **dict.fromkeys(("rayleigh", "norm", "halfnorm", "expon", "uniform", "wald"), ()),
    **dict.fromkeys(("gamma", "erlang", "chi2", "weibull_min", "fisk", "lomax", "pareto"), (3,)),
    **dict.fromkeys(("lognorm", "genpareto", "triang", "invgauss"), (0.3,)),
    **dict.fromkeys(("burr", "burr12", "betaprime", "beta", "truncnorm"), (2, 3.5)),
}


def events(frequency, severity):
    """As read back from the model's own specification."""
    model = cr.Model(losses={"x": {"frequency": frequency, "severity": severity}})
    return cr.Model.from_dict(model.to_dict()).losses["x"].cases[0].then


@pytest.mark.parametrize("loc", [0, 1.5, -1.5])
@pytest.mark.parametrize("name", SHAPES)
def test_amounts_match_scipy(name, loc):
    family, shapes = getattr(stats, name), SHAPES[name]
    by_name = dict(zip((family.shapes or "").split(", "), shapes, strict=False))
    for frozen in (family(*shapes, loc, 2.5), family(scale=2.5, loc=loc, **by_name)):
        amount = events(stats.poisson(1), frozen).severity
        assert amount.quantile(LEVELS) == pytest.approx(frozen.ppf(LEVELS), rel=1e-7)
        assert amount.survival(frozen.ppf(LEVELS)) == pytest.approx(1 - LEVELS, rel=1e-7)
        assert amount.expected() == pytest.approx(frozen.mean(), rel=1e-6)


@pytest.mark.parametrize(
    "frozen",
    [stats.poisson(mu=3), stats.nbinom(2.5, 0.3), stats.binom(8, p=0.2), stats.bernoulli(0.2), stats.geom(0.3, -1)],
)
def test_counts_match_scipy(frozen):
    n = np.arange(200)
    assert events(frozen, 1).count.pgf(np.array([-0.4])) == pytest.approx(frozen.pmf(n) @ 0.6**n)


def test_a_table_of_counts():
    assert events(stats.rv_discrete(values=([0, 3], [0.6, 0.4])), 1).count.pgf(-0.5) == pytest.approx(0.6 + 0.4 / 8)


def test_a_table_and_an_open_ended_cut():
    table = stats.rv_discrete(values=([1, 10], [0.25, 0.75]))
    for frozen in (table, table(loc=2), stats.truncnorm(-1, np.inf, 3, 2)):
        assert events(stats.poisson(1), frozen).severity.expected() == pytest.approx(frozen.mean())


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="needs SciPy's newer classes")
def test_the_newer_classes():
    for new in (stats.Normal(mu=3, sigma=2), stats.Normal(), stats.Uniform(a=1, b=4)):
        found = events(stats.Binomial(n=8, p=0.25), new)
        assert found.severity.quantile(LEVELS) == pytest.approx(new.icdf(LEVELS))
        assert found.count.expected() == 2
    with pytest.raises(cr.InputError, match="no family here"):
        events(stats.poisson(1), stats.exp(stats.Normal()))


@pytest.mark.parametrize("loc", [5, -0.5])
def test_a_shifted_size_and_a_quantity_are_assessed(loc):
    size = stats.lognorm(1, loc, 2)
    direct = cr.Model(losses={"x": {"frequency": stats.bernoulli(0.1), "severity": size}})
    assert cr.assess(direct).losses["total"].var(0.999) == pytest.approx(size.ppf(0.99), rel=1e-3)
    through = cr.Model(quantities={"q": {"value": size}}, losses={"x": {"amount": "2 * q"}})
    assert cr.assess(through).losses["total"].var(0.99) == pytest.approx(2 * size.ppf(0.99), rel=1e-2)


@pytest.mark.parametrize(
    ("frequency", "severity", "message"),
    [
        (stats.poisson(1), stats.cauchy(), "`losses.x.severity` is SciPy's cauchy, which no family"),
        (stats.poisson(1, loc=2), 1, "starts at 0"),
        (stats.geom(0.5), 1, "Use loc=-1"),
        (stats.poisson(1), stats.lognorm, "no parameters"),
        (stats.poisson(1), stats.lognorm([1, 2]), "`s` is not one number"),
        (stats.poisson(1), stats.lognorm(1, scale=-1), "does not allow"),
        (stats.norm(), 1, "not a distribution of a count"),
    ],
)
def test_what_cannot_be_held_exactly_is_refused(frequency, severity, message):
    with pytest.raises(cr.InputError, match=message):
        events(frequency, severity)

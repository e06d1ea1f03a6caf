"""Rival columns, currencies, totals and signs. Each expected figure is worked by hand from the rows beside it."""

import pandas as pd
import pytest

import causalrisk as cr


@pytest.fixture
def read(tmp_path):
    def load(text, **options):
        for key in {"rates", "index"} & options.keys():
            (tmp_path / f"{key}.csv").write_text(options[key], encoding="utf-8")
            options[key] = tmp_path / f"{key}.csv"
        (tmp_path / "r.csv").write_text(text, encoding="utf-8")
        return cr.load_register(tmp_path / "r.csv", **options)

    return load


@pytest.mark.parametrize(
    ("text", "amounts", "unit"),
    [
        ("year,Loss (net),Loss (gross)\n2020,1,10", [10], ""),
        ("year,Net loss,Amount\n2020,1,10", [10], ""),
        ("year,amount,Amount EUR,ccy\n2020,1600,10,JPY\n2020,5,5,EUR", [10, 5], "EUR"),
        ("year,amount (local),amount (EUR),paid in\n2020,1600,10,JPY\n2020,5,5,EUR", [10, 5], "EUR"),
        ("year,Gross loss (local),Amount (EUR)\n2020,1600,10", [10], "EUR"),
        ("year,loss,amount\n2020,7,7", [7], ""),
        ("year,loss,amount\n2020,a broken pump,7", [7], ""),
        ("year,amount,whatever\n2020,7,jpy\n2021,8,JPY", [7, 8], "JPY"),
        ("year,amount,team\n2020,7,OPS\n2021,8,FIN", [7, 8], ""),
        ("year,amount,FX related\n2020,7,YES\n2021,8,NO", [7, 8], ""),
        ("year,amount,currency\n2020,$7,USD\n2021,8,USD", [7, 8], "USD"),
        ("year,amount,original currency\n2020,€7,USD\n2021,€8,JPY", [7, 8], "EUR"),
        ("year,amount,unit\n2020,7,EUR k\n2021,8,EUR m", [7e3, 8e6], "EUR"),
        ("All amounts in EUR thousands\nyear,amount\n2020,7", [7], "EUR k"),
        ("year,amount\n,EUR '000\n2020,7", [7], "EUR k"),
        ("in EUR m\nyear,amount\n2020,€0\n2020,7", [7], "EUR m"),
        ("Losses in Retail (all)\nyear,amount\n2020,7", [7], ""),
        ("Losses (IT and OPS)\nyear,amount\n2020,7", [7], ""),
        ("year,amount\n2020,-7\n2021,(8)", [7, 8], ""),
    ],
)
def test_the_one_reading_that_remains(read, text, amounts, unit):
    found = read(text)
    assert (found.amounts.tolist(), found.unit) == (amounts, unit)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,amount (USD),amount (EUR)\n2020,11,10", r"'amount \(USD\)' or 'amount \(EUR\)'.*amount="),
        ("year,gross loss,EUR equivalent\n2020,1600,10", "'gross loss' or 'EUR equivalent'"),
        ("year,amount,loss\n2020,900,10", "'amount' or 'loss'"),
        ("year,amount,recovery (expected),recovery (received)\n2020,9,3,2", "expected.*received.*recovery="),
        ("year,amount,recovery,insurance recovery\n2020,9,3,2", "'recovery' or 'insurance recovery'"),
        ("year,amount,booked in\n2020,1,EUR\n2021,2,JPY", "mixes EUR and JPY.*rates="),
        ("year,amount (EUR)\n2020,1\n2021,$2", r"r.csv:3.*mixes EUR and \$"),
        ("year,amount (EUR)\n2020,£1\n2021,£2", "mixes EUR and GBP"),
        ("year,amount,currency\n2020,€1,JPY", "EUR by 'amount', and JPY by 'currency'"),
        ("year,amount,currency,recovery,recovery currency\n2020,9,EUR,2,USD", "in EUR, and 'recovery' in USD"),
        ("in thousands\nyear,amount (EUR)\n2020,1", "'EUR' or 'thousands'"),
        ("year,amount\n2020,-7\n2020,-8\n2021,9", "loss_sign="),
        ("year,what,amount\n2020,a,101\n2020,b,202\n2020,Total,350", "is 350.*add up to 303"),
    ],
)
def test_two_readings_are_both_named(read, text, message):
    with pytest.raises(cr.InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("headings", "options", "recovered"),
    [
        ("Direct recovery,Insurance recovery", {}, 5),
        ("Recovery (insurance),Total recovery", {}, 3),
        ("Recovery,Net of recovery", {}, 2),
        ("Recovery (USD),Recovery (EUR)", {}, 3),
        ("a,b", {"recovery": ["a", "b"]}, 5),
        ("Recovery (direct),Recovery (insurance)", {"recovery": "Recovery (direct)"}, 2),
    ],
)
def test_several_recoveries(read, headings, options, recovered):
    assert read(f"year,amount (EUR),{headings}\n2020,9,2,3", **options).recoveries.tolist() == [recovered]


@pytest.mark.parametrize(
    ("rows", "amounts"),
    [
        ("2020,a,1.2 2020,b,2.3 2020,c,0.4 2020,Total,4.0", [1.2, 2.3, 0.4]),
        ("2020,Total,30 2020,a,10 2020,b,20 2021,Total,7 2021,a,3 2021,b,4", [10, 20, 3, 4]),
        ("2020,a,11 2021,a,3 2020,b,20 2021,b,4 2020,Total,31 2021,Total,7", [11, 3, 20, 4]),
        ("2020,a,61234 2020,b,58111 2020,Total,120000", [61234, 58111]),
        (
            "2020,Grand_total,37 2020,Retail_total,30 2020,a,11 2020,b,19 2020,Bank_total,7 2020,a,3 2020,b,4",
            [11, 19, 3, 4],
        ),
        ("2020,a,11 2020,Total_loss_of_a_van,40 2020,b,22 2020,Total,73", [11, 40, 22]),
        ("2020,a,11 2020,Total_outage,12 2020,b,50", [11, 12, 50]),
        ("2020,a,1001 2020,b,2002 2020,c,3003 2020,d,4004 2020,e,5005 2020,,15015", [1001, 2002, 3003, 4004, 5005]),
        ("2020,a,1 2020,b,1 2020,c,1 2020,d,1 2020,e,1 2020,f,5", [1, 1, 1, 1, 1, 5]),
    ],
)
def test_totals_are_no_losses(read, rows, amounts):
    found = read("year,what,amount\n" + rows.replace(" ", "\n").replace("_", " "))
    assert (found.amounts.tolist(), sum(found.left_out_amounts.values())) == (amounts, 0)


def test_total_as_a_label_is_no_sum(read):
    sizes = [(n * 37) % 101 + 1 for n in range(60)]
    rows = "".join(f"2020,{'partial' if n % 3 else 'Total'},{size}\n" for n, size in enumerate(sizes))
    assert read(f"year,extent,amount\n{rows}2020,Grand total,{sum(sizes)}").amounts.tolist() == sizes


def test_a_total_that_is_no_sum_is_pointed_out(read):
    with pytest.warns(cr.CausalRiskWarning, match="its 77 is read as a loss"):
        read("year,what,amount\n2020,a,1001\n2020,b,2002\n2020,Total,77")


def test_a_recovery_is_not_taken_off_a_net_loss(read):
    with pytest.warns(cr.CausalRiskWarning, match="net already"):
        assert read("year,Loss (net),recovery\n2020,8,2").recoveries.tolist() == [0]


def test_a_ledger_by_its_stated_sign(read):
    found = read("year,amount,recovery\n2020,-7,2\n2020,-8,\n2021,9,", loss_sign="negative")
    assert (found.amounts.tolist(), found.recoveries.tolist()) == ([7, 8], [2, 0])
    assert found.left_out_amounts == {"the amount is a gain": 9}


ABROAD = "date,amount,currency,recovery\n2020-03-15,100,USD,10\n2021-06-20,1600,JPY,50%\n2021-09-30,5,EUR,\n,1705,,"


@pytest.mark.parametrize(
    "rates",
    [
        "currency,rate\nEUR,1\nUSD,0.8\nJPY,0.00625",
        "currency;rate per EUR\nUSD;1,250\nJPY;160",
        "year,currency,rate (EUR)\n2020,USD,0.8\n2021,USD,0.5\n2020,JPY,0.01\n2021,JPY,0.00625",
        "date,ccy,EUR per unit\n2020-03-13,USD,0.8\n2020-03-16,USD,0.5\n2021-06-18,JPY,0.00625",
    ],
)
def test_rates_convert_losses_and_recoveries(read, rates):
    found = read(ABROAD, rates=rates)
    assert (found.unit, found.amounts, found.recoveries) == (
        "EUR",
        pytest.approx([80, 10, 5]),
        pytest.approx([8, 5, 0]),
    )


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        ("currency,rate\nEUR,1\nUSD,0.8", "no rate for JPY"),
        ("currency,rate\nUSD,0.8\nJPY,0.006", "lead to one currency"),
        ("currency,rate\nEUR,1\nUSD,1.25\nJPY,160", "one JPY would be worth 160 EUR"),
        ("currency,rate in EUR\nUSD,0.8\nUSD,0.9\nJPY,0.006", "same time"),
        ("currency,rate in EUR\nUSD,0\nJPY,0.006", "above 0"),
        ("year,currency,rate in EUR\n2021,USD,0.8\n2021,JPY,0.006", "no rate for USD on 2020-03-15"),
    ],
)
def test_rates_that_do_not_settle_it(read, rates, message):
    with pytest.raises(cr.InputError, match=message):
        read(ABROAD, rates=rates)


def test_undated_losses_cannot_choose_among_dated_rates(read):
    assert read("amount,currency\n10,USD", rates="currency,rate in EUR\nUSD,0.8").amounts.tolist() == [8]
    with pytest.raises(cr.InputError, match="date"):
        read("amount,currency\n10,USD", rates="year,currency,rate in EUR\n2020,USD,0.8\n2021,USD,0.9")


def test_an_index_restates_losses_and_the_threshold():
    losses = pd.DataFrame({"year": [2020] * 10 + [2021] * 10, "amount": [100 + 17 * n**2 for n in range(10)] * 2})
    register = cr.load_register(losses, index=pd.DataFrame({"year": [2020, 2021], "index": [80, 100]}))
    assert register.amounts[[0, 10]] == pytest.approx([125, 100])
    with pytest.warns(cr.CausalRiskWarning, match="100 is up to 125"):
        result = cr.fit(register, threshold=100, severity="exponential", bootstrap=0)
    assert result.to_dict()["left_out_amounts"] == {"below the threshold": 100 + 117}
    with pytest.raises(cr.InputError, match="no index on 2020"):
        cr.load_register(losses, index=pd.DataFrame({"year": [2021], "index": [100]}))


def test_yen_are_not_written_into_a_model_in_euros(read, tmp_path):
    register = read("year,amount,currency\n" + "".join(f"2020,{n**3},JPY\n" for n in range(1, 12)))
    cr.save(cr.Model(unit="EUR", losses={"a": {"once_in_years": 5, "severity": 2}}), tmp_path / "m.yaml")
    with pytest.raises(cr.InputError, match="is in EUR, and these losses are in JPY"):
        cr.save_losses(cr.fit(register, severity="lognormal", bootstrap=0).model, tmp_path / "m.yaml", same_unit=True)


def test_every_summary_says_what_was_read(read, tmp_path):
    rows = "".join(f"{12 + n}/03/2020,{n**3},USD\n" for n in range(1, 12))
    register = read(f"date,amount,currency\n{rows}soon,5000,USD", rates="currency,rate in EUR\nUSD,0.5")
    losses = "{register: r.csv, rates: rates.csv}"
    (tmp_path / "s.yaml").write_text(f"internal: {losses}\nfrequency: {{prior: {{mean: 5, sd: 2}}}}")
    (tmp_path / "c.yaml").write_text(f"approach: basel3\nunit: EUR\nbusiness_indicator: 2e9\nlosses: {losses}")
    results = [cr.describe_losses(register), cr.fit(register, severity="lognormal", bootstrap=0)]
    for result in [*results, cr.combine(tmp_path / "s.yaml"), cr.standard_capital(tmp_path / "c.yaml")]:
        text, facts = " ".join(str(result).split()), result.to_dict()
        assert "amount 'amount'" in text
        assert "in EUR, converted from USD by rates.csv. Dates are day first. Rows that hold EUR 2,500" in text
        facts = facts.get("register") or facts.get("registers", {}).get("internal") or facts
        assert (facts["reading"]["date_order"], sum(facts["left_out_amounts"].values())) == ("dmy", 2500)
    assert "EUR 2,500" in results[0].warnings[0]

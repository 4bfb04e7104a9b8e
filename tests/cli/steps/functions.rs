//! The functions of expressions.

use super::*;

fn derived(expression: &str) -> Folder {
    let rows = "x,s,day\n1,ab-1,2024-02-28\n2.5,Cd-22,2024-03-01\n5,ab-3,NA\n7,e,2023-12-31\n10,NA,2025-01-01\n";
    let spec = format!("data:\n  x:\n    file: d.csv\n    derive:\n      z: >-\n        {expression}");
    report(&spec, &block("data", &["columns: z"])).with("d.csv", rows)
}

/// The labels of `cut` are those of R 4.2.
#[test]
fn functions_give_what_they_should() {
    for (expression, expected) in [
        ("cut(x, 3)", "(0.991,4],(0.991,4],(4,7],(4,7],(7,10]"),
        ("cut(x, c(1, 5, 10), include.lowest = TRUE)", "[1,5],[1,5],[1,5],(5,10],(5,10]"),
        ("cut(x, c(0, 5, Inf), right = FALSE)", "[0,5),[0,5),[5,Inf),[5,Inf),[5,Inf)"),
        ("cut(x, quantile(x, c(0, 0.5, 1)), labels = c('lo', 'hi'))", "NA,lo,lo,hi,hi"),
        ("case_when(x < 2 ~ 'a', x < 6 ~ 'b')", "a,b,b,NA,NA"),
        ("coalesce(lead(x, 2), lag(x, default = 0), 99)", "5,7,10,5,7"),
        ("pmin(x, 6) + rank(-x) * IQR(x, na.rm = TRUE)", "23.5,20.5,18.5,15,10.5"),
        ("paste0(toupper(substr(s, 1, 2)), ' ', n_distinct(s))", "AB 4,CD 4,AB 4,E 4,NA 4"),
        (r"sub('(\\w+)-(\d+)', '\\2$\1', s)", "1$ab,22$Cd,3$ab,e,NA"),
        ("grepl('^c', s, ignore.case = TRUE)", "FALSE,TRUE,FALSE,FALSE,FALSE"),
        ("as.Date(day) + 1", "2024-02-29,2024-03-02,NA,2024-01-01,2025-01-02"),
        ("as.Date(day) - as.Date('28/02/2024', '%d/%m/%Y')", "0,2,NA,-59,308"),
        ("ifelse(as.Date(day) > '2024-02-29', month(day), year(day))", "2024,3,NA,2023,1"),
    ] {
        assert_eq!(shown(&derived(expression)), format!("z={expected}"), "{expression}");
    }
    refuses(&derived("as.Date('2023-02-29')"), "is not a date");
    refuses(&derived("rnorm(3)"), "the number of draws");
    refuses(&derived("rnorm(n(), sdev = 1)"), "has no argument `sdev`");
    refuses(&derived("rpois(n(), -x)"), "has no value in row 1");
}

/// Each value is that of the same call in R 4.2.
#[test]
fn distributions_agree_with_r() {
    let cases = [
        ("dnorm(1.3,2,3)", 1.29409556907849e-01),
        ("dt(1.3,4.5)", 1.57092678862801e-01),
        ("dt(2,1e10)", 5.39909665226365e-02),
        ("dchisq(3,5)", 1.54180329803769e-01),
        ("df(1.3,3,7)", 2.84743816164205e-01),
        ("dbinom(7,40,0.3)", 3.15219407412027e-02),
        ("dbinom(0,5,0.2)", 3.27680000000000e-01),
        ("dpois(0,2.5)", 8.20849986238988e-02),
        ("dpois(120,100)", 5.56106488651300e-03),
        ("dunif(1,0,4)", 2.50000000000000e-01),
        ("dexp(0,2)", 2.00000000000000e+00),
        ("dgamma(3,2.5,scale=2)", 1.54180329803769e-01),
        ("dlnorm(2,1,0.5)", 3.30464565983484e-01),
        ("dbeta(0.3,2,5)", 2.16090000000000e+00),
        ("dlogis(1,2,3)", 8.10607203349236e-02),
        ("dnorm(50,log=TRUE)", -1.25091893853320e+03),
        ("pnorm(-8)", 6.22096057427178e-16),
        ("pt(2,5,lower.tail=FALSE)", 5.09697394149291e-02),
        ("pchisq(100,3,lower.tail=FALSE)", 1.55415943138961e-21),
        ("pf(2,3,7)", 7.97306357513349e-01),
        ("pbinom(7,40,0.3)", 5.52828871537429e-02),
        ("ppois(3,2.5)", 7.57576133133066e-01),
        ("punif(1,0,4)", 2.50000000000000e-01),
        ("pexp(0.001,2)", 1.99800133266693e-03),
        ("pgamma(3,2.5,2)", 9.65212219493758e-01),
        ("plnorm(2,1,0.5)", 2.69704930734910e-01),
        ("pbeta(0.3,2,5)", 5.79825000000000e-01),
        ("plogis(1,2,3)", 4.17429793537685e-01),
        ("pnorm(9,log.p=TRUE)", -1.12858840595384e-19),
        ("qnorm(0.01,2,3)", -4.97904362212252e+00),
        ("qt(0.025,5)", -2.57058183563632e+00),
        ("qchisq(0.05,3,lower.tail=FALSE)", 7.81472790325118e+00),
        ("qf(0.95,3,7)", 4.34683139990782e+00),
        ("qbinom(0.3,40,0.3)", 1.00000000000000e+01),
        ("qpois(0.9,2.5)", 5.00000000000000e+00),
        ("qunif(0.3,1,5)", 2.20000000000000e+00),
        ("qexp(0.5,2)", 3.46573590279973e-01),
        ("qgamma(0.1,0.3,2)", 1.61862310911716e-04),
        ("qlnorm(0.9,1,0.5)", 5.15917035562259e+00),
        ("qbeta(0.975,8,33)", 3.27790133361586e-01),
        ("qlogis(0.2)", -1.38629436111989e+00),
        ("qnorm(-3,log.p=TRUE)", -1.64692172052771e+00),
        ("qbinom(1,9,0.5)", 9.00000000000000e+00),
    ];
    let lines: Vec<String> = cases.iter().zip(0..).map(|(case, index)| format!("v{index}: '{}'", case.0)).collect();
    let found = results(&showing(&format!("x: {{rows: 1, derive: {{{}}}}}", lines.join(", "))));
    for (index, (call, expected)) in cases.into_iter().enumerate() {
        let value = found["blocks"][0]["tables"]["data"][0][format!("v{index}")].as_f64().unwrap_or(f64::NAN);
        assert!((value / expected - 1.0).abs() < 1e-11, "{call} is {value}");
    }
}

/// By the Dvoretzky–Kiefer–Wolfowitz bound, a sound sampler misses by 0.03 less than once in 10⁷ times.
#[test]
fn draws_follow_their_distributions() {
    let laws = "norm 2,3|t 3|chisq 1|f 3,7|unif 1,4|exp 2|gamma 0.3,2|gamma 40|lnorm 1,2|beta 0.5,3|logis 1,2|\
        binom 9,0.3|binom 5000,0.02|pois 2.5|pois 17|pois 3000";
    let data = |(index, law): (usize, &str)| {
        let (name, given) = law.split_once(' ').unwrap_or_default();
        let share =
            "{derive: {gap: 'abs(cumsum(k) / 10000 - pNAME(y, GIVEN))'}}".replace("NAME", name).replace("GIVEN", given);
        let steps = format!("[{{summarise: {{k: n()}}, by: y}}, {share}, {{summarise: {{gap: max(gap)}}}}]");
        format!("d{index}: {{rows: 10000, derive: {{y: 'r{name}(n(), {given})'}}, steps: {steps}}}, ")
    };
    let others: Vec<String> = (1..laws.split('|').count()).map(|index| format!("d{index}")).collect();
    let all: String = laws.split('|').enumerate().map(data).collect();
    let found = results(&showing(&format!("{all}x: {{from: d0, steps: [{{append: [{}]}}]}}", others.join(", "))));
    for (index, law) in laws.split('|').enumerate() {
        assert!(found["blocks"][0]["tables"]["data"][index]["gap"].as_f64().is_some_and(|gap| gap < 0.03), "{law}");
    }
}

/// A missing parameter takes no draw, so with one, the rows are drawn in turn and not by several threads.
#[test]
fn many_draws_are_those_that_one_stream_gives_in_turn() {
    let draws = |last: &str| {
        let derive = format!("m: 'ifelse(row_number() > 20000, {last}, 0)', z: 'rnorm(n(), m)', u: 'runif(n(), m)'");
        shown(&showing(&format!("x: {{rows: 20001, derive: {{{derive}}}, filter: row_number() %% 5000 == 0}}")))
    };
    assert_eq!(draws("0"), draws("NA"));
}

/// These are no known values: they pin what a seed gives, which must never change.
#[test]
fn a_seed_gives_the_same_draws_in_every_release() {
    let draws = "u: runif(n()), z: rnorm(n()), e: rexp(n()), g: 'rgamma(n(), 0.5)', b: 'rbeta(n(), 2, 3)', \
        p: 'rpois(n(), 100)', k: 'rbinom(n(), 100, 0.3)', s: sample(row_number())";
    let found = shown(&showing(&format!("x: {{rows: 3, seed: 5, derive: {{{draws}}}}}")));
    let pinned = [
        "u=0.7222477977544445,0.5594573602435565,0.9872891815879418",
        "z=0.36243578164086754,-0.29732402292162213,0.5834492084231314",
        "e=1.1451055261959575,0.4448204512763387,0.4195915111748633",
        "g=0.009057791246957929,0.0009518480100145785,0.01616757234248503",
        "b=0.5738891372471066,0.3907411558121573,0.20412650800383714",
        "p=110,86,113 k=30,32,27 s=1,3,2",
    ];
    assert_eq!(found, pinned.join(" "));
}

#[test]
fn a_data_set_does_not_repeat_the_draws_that_it_was_made_from() {
    let data = "a: {rows: 50, derive: {u: runif(n())}}, x: {from: a, steps: [{derive: {v: runif(n())}}, {summarise: {same: sum(u == v)}}]}";
    assert_eq!(shown(&showing(data)), "same=0");
}

#[test]
fn a_formula_freezes_or_refuses_what_depends_on_other_rows() {
    let fitted = |formula: &str| {
        let spec = format!("data: {{d: d.csv}}\nmodels: {{m: {{formula: '{formula}'}}}}");
        report(&spec, &block("predict", &["at: {t: 3}"]))
    };
    for formula in ["y ~ cut(t, 2)", "y ~ I(t > quantile(t, 0.75) * n() / 4)"] {
        let found = results(&fitted(formula));
        assert_near(found["blocks"][0]["tables"]["predictions"][0]["estimate"].as_f64(), 30.0);
    }
    for formula in ["y ~ rank(t)", "y ~ cumsum(t)"] {
        refuses(&fitted(formula), "depends on the other rows");
    }
    refuses(&fitted("y ~ I(t + rnorm(n()))"), "is random");
}

"""theorem.tex as a referee reads it: its formulas are evaluated, and held against the real code."""

import functools
import itertools
import json
import math
import operator
import re
from fractions import Fraction as F
from pathlib import Path

import pytest

import adversary
from adversary.problem.appearance import USUAL, Appearance
from adversary.theorems import latex
from adversary.theorems.definitions import rule_definition
from adversary.theorems.wording import plain
from mechanisms.builtin.catalogue import named_step
from mechanisms.radicals import pretty
from tests.legibility import compiled, needs_tex, overfull
from tests.support import cost, left_median

RANKS = ["leftmost", "rightmost", "median", "statistic(2)", "quantile", "quantile(2/3)"]
MEANS = ["avg", "midpoint", "truncated-avg", "truncated-avg(1/2)", "truncated-avg(2/5)"]
OBJECTIVES = ["sum", "max-of-sum", "sum-of-max", "max", "avg-of-avg", "max-of-avg", "avg-of-max"]
SCOPES = [("all", "all"), (3, "all"), ("all", "all"), ("all", 4), ("all", "all")]
FUNCTIONS = {
    "F": F,
    "max": max,
    "min": min,
    "ceil": math.ceil,
    "floor": math.floor,
    "sqrt": lambda x: F(math.isqrt(int(x * 10**120)), 10**60),
}


@functools.cache
def code_of(formula):
    text = re.sub(r"\\frac\{(.*?)\}\{(.*?)\}", r"(\1)/(\2)", formula)
    text = re.sub(r"x_\{(\d+)\}", r"x[\1]", text.replace("M(a)", "M").replace(r"\,", ""))
    text = re.sub(r"\\l(ceil|floor)", r"\\\1(", re.sub(r"\\r(ceil|floor)", ")", text))
    text = text.replace("{", "(").replace("}", ")").replace(r"\cdot", "*")
    code, after_value = "", False
    for token in re.findall(r"\\[a-z]+|x\[\d+\]|\d+|\S", text):
        name = token.lstrip("\\").replace("lambda", "n")
        opens = name[0].isalnum() or name == "("
        code += "*" * (after_value and opens) + (f"F({name})" if name.isdigit() else name)
        after_value = name == ")" or (name[0].isalnum() and name not in FUNCTIONS)
    return compile(code, formula, "eval")


def value(formula, **variables):
    """A formula of the page, with its roots to 60 digits. λ is called n."""
    exact = {name: F(x) if isinstance(x, int) else x for name, x in variables.items()}
    return eval(code_of(formula), FUNCTIONS, exact)


def close(x, y):
    return abs(x - y) < F(1, 10**30)


def found(pattern, text):
    """The groups of the first match, or None. Each § stands for a formula in dollar signs."""
    match = re.search(pattern.replace("§", r"\$([^$]*)\$"), text)
    return match and (match.groups() if match.re.groups > 1 else match[match.re.groups])


def text_of(theorem):
    """The page without its picture, a paragraph to a line."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(latex, "tikz_picture", lambda *_: "")
        page = latex.theorem_page(theorem.derivation, theorem.example, theorem.witness, [], USUAL)
    page = re.sub(r"\\penalty\d+ |\\allowbreak ", "", page)
    return "\n".join(" ".join(paragraph.split()) for paragraph in page.split("\n\n"))


@functools.cache
def real_weights(rule, n, side):
    """M(1/n), …, M(1) by the rule's code: how far its answer moves with the outermost agents."""
    step = named_step(rule, 1)
    zero, outer = [F(0)], [F(-side)]
    return [abs(step((outer * j + zero * (n - j))[::side])) for j in range(1, n + 1)]


def described_rule(words, points):
    """What a reader makes of a rule's definition."""
    n = len(points)
    if rank := found("point of rank §", words):
        return points[int(value(rank, n=n, k=n)) - 1]
    if parts := found(r"part of \$\[(.*?), (.*?)\]\$ .* \$\[(.*), (.*)\]\$, divided by §", words):
        rows = ([value(part, i=i, n=n) for part in parts] for i in range(1, n + 1))
        weights = [max(0, min(b, d) - max(a, c)) / unit for a, b, c, d, unit in rows]
        return sum(w * x for w, x in zip(weights, points))
    return {
        "leftmost point": points[0],
        "rightmost point": points[-1],
        "midpoint of the leftmost and the rightmost point": (points[0] + points[-1]) / 2,
        "mean of the points": sum(points) / n,
        "middle point": (points[n // 2] + points[(n - 1) // 2]) / 2,
    }[found(r"is the (.*?)(?:\.| if)", words)]


def check_definitions(text, within, across):
    for step, rule in enumerate((within, across), 1):
        words = found(f"Step~{step} (?:maps|picks the winner).*", text)
        for n in range(named_step(rule, step).fewest_points, 8):
            points = [F(3**i) for i in range(n)]
            assert described_rule(words, points) == named_step(rule, step)(points), words


def printed_last_weight(paragraph, n, j):
    """The w whose condition holds, where the j-th of n agents is the last with any weight."""
    cut = F(found(r"gamma = (.*?)\$", paragraph) or 0)
    relations = {"=": operator.eq, "<": operator.lt, r"\ge": operator.ge}
    for w, condition in re.findall(r"\$w = (.*?)\$(?: if \$(.*?)\$)?", paragraph):
        left, relation, right = (condition or "1 = 1").split()
        if relations[relation](value(left, n=n, j=j), value(right, n=n)):
            return value(w, n=n, gamma=cut)


def case_values(text, within):
    """For each case, its paragraph and its value as a function of k and λ, by the printed terms."""
    upper, own = found(r"Upper bound.*", text), found(r"This step~1.*", text)
    term = found(r"\\\[ S\(\\tau \) = 1\+\\max_a (.*?)\. \\\]", text)
    largest = found(r"\\\[ L\(\\tau \) = (.*?)\. \\\]", text)

    def case_value(paragraph, side, k, n):
        m, weights = value(found(r"\$m = (.*?)\$", paragraph), k=k), real_weights(within, n, side)
        tau = k / F(m) if "= k/m$" in upper else F(1)
        shares = [(F(j, n), weight) for j, weight in enumerate(weights, 1)]
        h, w = max(M / a for a, M in shares), 1 - [0, *weights][-2]
        given = {"tau": tau, "n": n, "w": w, "h": h, "sigma": F(n, weights.index(1) + 1)}
        if j := found(r"\$j = (.*?)\$", paragraph):
            assert value(j, n=n) == weights.index(1) + 1
        if largest:
            assert printed_last_weight(own, n, weights.index(1) + 1) == w
            bound = value(largest, **given)
        else:
            bound = 1 + max(value(term, a=a, M=M, **given) for a, M in shares)
            if short := found(r"\$S\(\\tau \) = (.*?)\$", own):
                assert value(short, **given) == bound
                assert value(found(r"\$h = (.*?)\$", own), **given) == h
        far = found(r"at most § if \$m < k", upper)
        return value(far, h=h) if far and m < k else bound

    for name, side in (("left", 1), ("right", -1)):
        paragraph = found(f"The {name} case\\..*", text)
        yield paragraph, functools.cache(functools.partial(case_value, paragraph, side))


def check_conditions(paragraph, ks, ns):
    """What a case says of m and j at each size."""
    for count, ratio, sizes in (("m", r"\\tau", ks), ("j", r"\\sigma", ns)):
        parts = found(rf"\${count} = ([^$]*)\$, so (.*?)\.(?: |$)", paragraph)
        for size in sizes if parts else ():
            m, claim = value(parts[0], k=size, n=size), parts[1]
            if relation := found(rf"\${ratio} (=|<|\\le) (.*?)\$", claim):
                most = value(relation[1], k=size, n=size)
                divisor, only = found("§ divides", claim), found(r"if \$\S+ = (\d+)", claim)
                equal = size % int(divisor) == 0 if divisor else only == str(size)
                assert size / F(m) <= most and (size / F(m) == most) == (equal or "=" in relation)
            else:
                first = found(r"\\ge (\d+)", claim)
                assert (m < size) == (size >= int(first) if first else "<" in claim)


def check_suprema(text, within, ks, ns):
    suprema = []
    for paragraph, case in case_values(text, within):
        check_conditions(paragraph, ks, ns)
        if rate := found(r"asymptotic to § as (.*)", paragraph):
            k = int(found(r"\$k = (\d+)", rate[1]) or 10**6)
            n = int(found(r"\$\\lambda = (\d+)", rate[1]) or 60)
            assert case(k, n) / value(rate[0], k=k, n=n) == pytest.approx(1, rel=0.15), paragraph
            suprema.append(math.inf)
            continue
        most = value(found("supremum of the value is §", paragraph).split("=")[-1])
        suprema.append(most)
        top = max(case(k, n) for k in ks for n in ns)
        if size := found(r"attained at \$k = (\d+)\$ and \$\\lambda = (\d+)", paragraph):
            assert top <= most == case(*map(int, size)), paragraph
        else:
            far = [(ks + [10**6, 10**6 + 1] * (len(ks) > 1)), ns + [60, 61] * (len(ns) > 1)]
            assert top < most or top == most == 1, paragraph
            assert 0.95 * most < max(itertools.starmap(case, itertools.product(*far))) <= most
    stated = found("objective is at most §", text)
    assert max(suprema) == (value(stated) if stated else math.inf)


def check_numbers(text, mechanism, objective):
    """Each equation among numbers holds, and the worked instance is as the definitions have it."""
    for formula in re.findall(r"\$([^$]*)\$", text.partition("begin{proof}")[2]):
        if "=" in formula and not re.search("[a-zA-Z]", re.sub(r"\\(max|sqrt|cdot)", "", formula)):
            assert close(*map(value, formula.split("="))), formula
    if "Every instance has the ratio" in text:
        return
    districts = []
    pattern = r"(?:One district|Each of \$(\d+)\$ districts) has (.*?), and so \$r = (.*?)\$"
    for copies, agents, r in re.findall(pattern, text):
        pairs = re.findall(r"\$(\d+)\$ agents? at \$(\d+)\$", agents)
        districts += [[F(x) for count, x in pairs for _ in range(int(count))]] * int(copies or 1)
        assert mechanism.within(districts[-1]) == F(r)
    size = found(r"et \$k = (\d+)\$ and \$\\lambda = (\d+)", text)
    assert {(str(len(districts)), str(len(d))) for d in districts} == {size}
    numbers = found("winner is §, and it costs §. An optimum is §, and it costs §. .* is §", text)
    winner, paid, optimum, lowest, ratio = (value(x.split("=")[0]) for x in numbers)
    costs = [cost(objective, districts, z) for z in (winner, optimum)]
    assert winner == mechanism(districts) and costs == [paid, lowest] and ratio == paid / lowest
    for step in (F(1, 10**9), F(-1, 10**9)):  # the cost is convex
        assert cost(objective, districts, optimum + step) >= lowest
    if "A tight instance" in text:
        assert ratio == value(found("objective is at most §", text))


def check_page(within, across, objective, scope):
    mechanism = adversary.two_step(within, across)
    text = text_of(adversary.prove(mechanism, objective, *scope))
    least = (mechanism.across.fewest_points, mechanism.within.fewest_points)
    ks, ns = ([*range(first, 7)] if n == "all" else [n] for n, first in zip(scope, least))
    check_definitions(text, within, across)
    check_suprema(text, within, ks, ns)
    check_numbers(text, mechanism, objective)


def test_every_pair_of_rules_has_a_true_page():
    pairs = itertools.product(RANKS + MEANS, RANKS)
    for pair, objective, scope in zip(pairs, itertools.cycle(OBJECTIVES), itertools.cycle(SCOPES)):
        check_page(*pair, objective, scope)


def test_the_printed_terms_give_the_reference_values():
    @functools.cache
    def cases(name, objective):
        theorem = adversary.prove(name, objective, "all", "all")
        within = name.partition("-of-")[2] or "leftmost"
        return [case for _, case in case_values(text_of(theorem), within)]

    path = Path(__file__).parents[1] / "reference" / "exact_distortion.jsonl"
    for row in map(json.loads, path.read_text().splitlines()):
        size = row["districts"], row["district_size"]
        printed = max(case(*size) for case in cases(row["mechanism"], row["objective"]))
        assert printed == F(row["distortion"]), row


@pytest.mark.parametrize("objective", OBJECTIVES[:4])
def test_the_lower_bounds_costs_are_those_of_its_instances(objective):
    mechanism = adversary.two_step("avg", "statistic(2)")
    lower = found("Lower bound.*", text_of(adversary.prove(mechanism, objective, "all", "all")))
    printed = re.findall(r"\$([^$]*)\$", lower)
    for k in (2, 5):
        a, others = F(2, 5), F(7, 5) if objective == "max-of-sum" else F(1)
        low = [0, 0, 0, 0, 2] if objective.endswith("max") else [0, 0, 1, 1, 1]
        districts = [[F(x) for x in low]] * 2 + [[others] * 5] * (k - 2)
        formulas = {
            "sum": ["1-M(a)", "ma+(k-2ma)M(a)", "ma"],
            "max-of-sum": ["1-M(a)", "a+M(a)" if k > 2 else "a+(1-2a)M(a)", "a"],
            "sum-of-max": ["2w", "m+k(1-2w)", "m"],
            "max": ["2w", "2-2w", "1"],
        }[objective]
        winner, unit = mechanism(districts), 1 if objective.endswith("max") else 5
        actual = [winner, *(cost(objective, districts, z) / unit for z in (winner, F(1)))]
        assert set(formulas) <= set(printed)
        assert [value(f, k=k, m=2, a=a, M=a, w=F(1, 5)) for f in formulas] == actual


def median(xs):
    """It has a built-in rule's name, and is another rule."""
    return xs[0] if xs[1] - xs[0] < xs[2] - xs[1] else (xs[1] + 2 * xs[2]) / 3


@functools.cache
def own_step_1():
    return adversary.prove(adversary.two_step(median, "quantile"), "sum", "all", 3)


def test_your_own_step_1_is_written_out_as_it_was_traced():
    text = text_of(own_step_1())
    words = found("Step~1 maps.*", text)
    assert "given by a program" in words and "rests on the tracing" in words
    assert "of rank" not in words and "--mech" in text.replace("{}", "")
    pieces = re.findall(r"\$r = (.*?)\$ if \$(.*?) (<|\\le) 0\$", words)
    for xs in itertools.combinations_with_replacement(map(F, range(5)), 3):
        x = dict(enumerate(xs, 1))
        holds = [
            p for p in pieces if value(p[1], x=x) < 0 or (value(p[1], x=x), p[2]) == (0, r"\le")
        ]
        assert [value(form, x=x) for form, _, _ in holds] == [median(xs)]
    check_numbers(text, adversary.two_step(median, "quantile"), "sum")


def test_your_own_step_2_is_given_only_its_traced_rank():
    theorem = adversary.prove(adversary.two_step("midpoint", left_median), "sum-of-max", 3, "all")
    words = found("Step~2 picks.*", text_of(theorem))
    assert "for $k = 3$ it always returns the point of rank $2$" in words and "tracing" in words


def test_a_definition_is_also_plain_text():
    words = plain(rule_definition(named_step("quantile", 1), "n", pretty))
    assert words == "the point of rank ⌈(1-√2/2)n⌉ from the left"


def test_the_picture_of_a_counterexample_is_not_called_the_tight_instance():
    near = text_of(adversary.prove("median-of-avg", "sum", "all", "all", claim=2))
    assert "shows an instance with $k = 2$ and $\\lambda = 3$, of ratio $7/3$" in near  # 3 − 2/λ


def test_the_appearance_reaches_the_chart_and_the_picture(tmp_path, monkeypatch):
    theorem, seen = adversary.prove("median-of-medians", "sum", "all", "all"), []
    monkeypatch.setattr(latex, "tikz_picture", lambda _, appearance: seen.append(appearance) or "")
    theorem.save(tmp_path / "t.tex", width="column", title="", gauge=False)
    assert seen == [Appearance(3.3, "", False)]
    chart = theorem.save(tmp_path / "t.svg", width=4, title="Mine").read_text()
    assert 'width="288pt"' in chart and "Mine" in chart
    with pytest.raises(adversary.InputError, match="width"):
        theorem.plot(width="wide")


@needs_tex
def test_it_fits_a_column_with_long_names_and_numbers(tmp_path):
    def rule(xs):
        return xs[0]

    rule.__name__ = "W" * 70 + r"_{$&%#\input"
    share, cut = "1/sqrt(12345678901234567891)", "123456789012345/999999999999989"
    theorems = [
        own_step_1(),
        adversary.prove(f"quantile({share})-of-truncated-avg({cut})", "sum", "all", "all"),
        adversary.prove("quantile(1e-100/1e100)-of-quantile(1e-100/1e100)", "sum", "all", "all"),
        adversary.prove(adversary.two_step(rule, "leftmost"), "max", "all", 1),
    ]
    for i, theorem in enumerate(theorems):
        theorem.save(tmp_path / f"t{i}.tex")
    assert overfull(tmp_path, "".join(rf"\input{{t{i}}}" for i in range(4)), "tikz") == []


@needs_tex
def test_it_compiles_alone_and_twice_in_a_paper_with_its_own_environments(tmp_path):
    page = adversary.prove("arbitrary", "max", "all", "all").save(tmp_path / "t.tex").read_text()
    assert "Overfull" not in compiled(tmp_path, page)
    own = r"\newtheorem{theorem}{Satz}\newenvironment{proof}{\typeout{OURS}}{}"
    body = r"\begin{document}\input{t}\input{t}\typeout{AFTER \thetheorem}\end{document}"
    log = compiled(tmp_path, r"\documentclass{article}\usepackage{tikz}" + own + body)
    assert log.count("OURS") == 2 and "AFTER 2" in log

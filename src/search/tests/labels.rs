//! The theories of integers, lists and strings.

use super::pairs::check;
use super::{EncodingChoice, options, program, proves, triple};
use crate::calculus::Point;
use crate::calculus::{Horizon, InvariantMap};
use crate::kernel::labels::{Lists, Theory};
use crate::kernel::{Encoding, Frames, Lookback, Unfit};
use crate::search::outline;
use crate::search::select::Axioms;

#[test]
#[rustfmt::skip]
fn integers() {
    check(Axioms::PLAIN, &[
        ["division truncates", "forall x: node (label(x) = -7)", "halve", "exists x: node (label(x) = <<-3 | -4>>)"],
        ["a negative divisor", "true", "skip", "forall i: int (i = 7 implies i / -2 = -3 and -i / -2 = <<3 | 4>>)"],
        ["a quotient by zero is undefined", "true", "skip", "forall i: int (<<i != 0 implies |>> int(1 / i))"],
        ["a rule must not divide by zero", "forall x: node (label(x) >= <<1 | 0>>)", "invert", "true"],
        ["arithmetic on a string is undefined", "<<forall x: node (int(label(x))) | true>>", "skip", "forall x: node (label(x) < 0 or label(x) >= 0)"],
        ["a factor must divide", "forall x: node (label(x) = 6)", "skip", "forall x: node (exists i: int (label(x) = <<-3 | 4>> * i))"],
        ["a linear pattern", "forall x: node (label(x) = 7)", "skip", "forall x: node (exists i: int (label(x) = i * 2 + 1 and i = <<3 | 4>>))"],
        ["both sides of a minus", "forall x: node (label(x) = 7)", "skip", "forall x: node (exists i: int (label(x) = 1 - (i - 2) and i = <<-4 | 10>>))"],
        ["zero fixes nothing", "forall x: node (label(x) = 0)", "skip", "forall x: node; i: int (label(x) = <<1 | 0>> * i implies i = 0)"],
        ["a literal at each end of a string", r#"forall x: node (label(x) = "ab")"#, "skip", r#"forall x: node (exists s: string (label(x) = <<"a" | "ab">>.s."b"))"#],
        ["a negated pattern", "forall x: node (label(x) = 3)", "skip", "forall x: node (exists i: int (label(x) = -i and i = <<-3 | 3>>))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn divisibility() {
    check(Axioms::PLAIN, &[
        ["a difference of multiples", "true", "skip", "forall d, m, n: int (exists k: int (m = d * k) and exists k: int (n = k * d) implies exists k: int (m - <<n | 1>> = d * k))"],
        ["a sum does not divide into its parts", "true", "skip", "forall d, m, n, s: int (s = m + n and exists k: int (s = d * k) <<and exists k: int (n = d * k) |>> implies exists k: int (m = d * k))"],
        ["a multiple of a multiple", "true", "skip", "forall a, b, c: int (exists k: int (b = a * k) and exists k: int (c = b * k) implies exists k: int (<<c = a | a = c>> * k))"],
        ["a product", "true", "skip", "forall d, m, n: int (exists k: int (m = d * k) implies exists k: int (m <<* | +>> n = d * k))"],
        ["a divisor is no larger", "true", "skip", "forall d, n: int (<<1 | 0>> <= n and exists k: int (n = d * k) implies d <= n)"],
        ["a divisor can be as large", "true", "skip", "forall d, n: int (n < 0 and exists k: int (n = d * k) implies n + <<0 | 1>> <= d)"],
        ["one divides all", "true", "skip", "forall d, n: int (d = <<1 | 2>> implies exists k: int (n = d * k))"],
        ["a common divisor divides a combination", "true", "skip", "forall d, m, n, t: int (exists a, b: int (t = a * m - b * n) and exists k: int (m = d * k) <<and | or>> exists k: int (n = d * k) implies exists k: int (t = d * k))"],
        ["a factor is a combination", "true", "skip", "forall m, n: int (exists a, b: int (<<m | m + 1>> = a * m + b * n))"],
        ["the signs of known summands", "true", "skip", "forall d, m, n: int (exists k: int (m = d * k + n) implies exists k: int (n <<- | +>> m + k * d = 0))"],
        ["a string is no multiple", "<<forall x: node (int(label(x))) | true>>", "skip", "forall x: node; d: int (d = 1 implies exists k: int (label(x) = d * k))"],
        ["an unknown in both factors", "true", "skip", "forall d, n: int (d = 1 implies exists k: int (n = k * <<d | (d * k)>>))"],
        ["an unknown in two products", "true", "skip", "forall d, n: int (d = 1 implies exists k: int (n = d * k <<| + k * d>>))"],
    ]);
}

#[test]
#[rustfmt::skip]
fn lists() {
    check(Axioms::PLAIN, &[
        ["a list may be longer than one atom", "true", "skip", "forall x: node (<<atom(label(x)) | label(x) != empty>> implies int(label(x)) or string(label(x)))"],
        ["a longer list is no atom", "forall x: node (<<int(label(x)) | label(x) != empty>>)", "skip", "forall x: node (atom(label(x)))"],
        ["`empty` is no atom", "true", "skip", "forall a: <<atom | list>> (a != empty)"],
        ["there are more strings than the literals", "true", "skip", "forall s: string (s != 0 <<| and (s = \"a\" or s = \"b\")>>)"],
        ["the first item", "forall x: node (label(x) = 1:2:3)", "<<behead | curtail>>", "exists x: node (label(x) = 2:3)"],
        ["the last item", "forall x: node (label(x) = 1:2:3)", "<<curtail | behead>>", "exists x: node (label(x) = 1:2)"],
        ["the order of the rest", "forall x: node (label(x) = 2:3:4)", "curtail", "exists x: node (label(x) = <<2:3 | 3:2>>)"],
        ["both ends", "forall x: node (label(x) = 1:2:3:4)", "swap", "exists x: node (label(x) = <<4:2:3:1 | 4:3:2:1>>)"],
        ["two items from the far end", "forall x: node (label(x) = 1:2:3)", "skip", "forall x: node (exists h, i, j: int; a: list (label(x) = h:a:i:j and i = <<2 | 3>>))"],
        ["two items from the back alone", "forall x: node (label(x) = 1:2:3)", "skip", "forall x: node (exists i, j: int; a: list (label(x) = a:i:j and i = <<2 | 3>>))"],
        ["an item counts one", "true", "skip", "forall h: atom; a: list (length(h:a) = length(a) + <<1 | 0>>)"],
        ["only `empty` has no length", "true", "skip", "forall a: list (length(a) <= <<0 | 1>> implies a = empty)"],
        ["lengths add up", "true", "skip", "forall a, b: list (length(a:b) = length(a) <<+ | *>> length(b))"],
        ["`empty` is the unit", "true", "skip", "forall a, b: list (b = empty implies a:b = a and b:a = <<a | b>>)"],
        ["only empty lists make `empty`", "true", "skip", "forall a, b: list (a:b = empty <<implies | iff>> a = empty)"],
        ["a common front cancels", "true", "skip", "forall a, b, c: list (a:b = <<a:c | c:a>> implies b = c)"],
        ["lists join in order", "true", "skip", "forall a, b, c: list (c = a:b implies c:a = <<a:b:a | b:a:a>>)"],
    ]);
}

#[test]
#[rustfmt::skip]
fn strings() {
    check(Axioms::PLAIN, &[
        ["a string pattern", "forall x: node (label(x) = \"abc\")", "rotate", "exists x: node (label(x) = <<\"bca\" | \"cab\">>)"],
        ["a character from the end", "true", "skip", "exists s: string; c: char (\"abc\" = s.c and c = <<\"c\" | \"a\">>)"],
        ["a character is one long", "true", "skip", "forall c: <<char | string>> (c != \"\")"],
        ["the length of an atom", "true", "skip", "forall a: atom (<<int(a) implies |>> length(a) = 1)"],
        ["a string is one item", "forall x: node (label(x) = \"abc\")", "skip", "forall x: node (length(label(x)) = <<1 | 3>>)"],
        ["a backslash is a character", "true", "skip", "exists s: string (s = \"\\u{41}\" and length(s) = <<6 | 1>>)"],
        ["a label's string can be a witness", "true", "skip", "forall x: node (string(label(x)) implies exists s: string (s.s = label(x).label(x) <<| and s != label(x)>>))"],
        ["a label can hold the character after the quote", "true", "skip", r##"forall x: node (char(label(x)) implies exists s: string (s.s = label(x).label(x) and s != <<"" | "#">>))"##],
    ]);
}

/// The solver has many more characters, which must not serve as witnesses.
#[test]
fn the_alphabet_ends_where_that_of_gp2_does() {
    let other_than = |last: char| {
        let others = (' '..=last)
            .filter(|c| *c != '"')
            .map(|c| format!("c != \"{c}\""));
        let claim = format!(
            "exists c: char ({})",
            others.collect::<Vec<_>>().join(" and ")
        );
        proves(
            &program(&triple("true", "skip", &claim, "")),
            &options(EncodingChoice::Staged),
        )
    };
    assert!(other_than('}'));
    assert!(!other_than('~'));
}

/// The search never settles on opaque lists here, so no pair of triples would show a wrong translation.
#[test]
fn opaque_lists_refuse_two_items() {
    let refusal = |label: &str| {
        let program = program(&triple(
            &format!("forall x: node (label(x) = {label})"),
            "skip",
            "true",
            "",
        ));
        let (flow, invariants) = (outline(&program), InvariantMap::default());
        let lookback = Lookback {
            horizon: Horizon::Far,
            frames: Frames::Kept,
        };
        Encoding::staged(
            &flow,
            &invariants,
            lookback,
            Theory {
                lists: Lists::Opaque,
                ..Theory::default()
            },
        )
        .reach(Point::START)
        .err()
    };
    assert_eq!(refusal("2"), None);
    assert!(matches!(refusal("1:2"), Some(Unfit::Theory(_))));
}

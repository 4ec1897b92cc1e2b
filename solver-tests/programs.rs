//! One small program for each verdict, for the tests of the command line.

pub const VERIFIED: &str = "\
//@ requires forall x: node (not root(x))
//@ ensures forall x: node (mark(x) != none)
Main =
  //@ invariant forall x: node (not root(x))
  paint!
paint(a: list) [ (n1, a) | ] => [ (n1, a # red) | ] interface = {n1}
";

pub const REFUTED: &str = "\
//@ requires forall x: node (mark(x) = none)
//@ ensures forall x: node (mark(x) = none)
Main = paint
paint(a: list) [ (n1, a) | ] => [ (n1, a # red) | ] interface = {n1}
";

/// The triple holds, but the first step breaks the invariant.
pub const UNPROVED: &str = "\
//@ requires forall x: node (mark(x) = none and not root(x))
//@ ensures forall x: node (mark(x) = red)
Main =
  //@ invariant forall x: node (mark(x) = none and not root(x))
  paint!
paint(a: list) [ (n1, a) | ] => [ (n1, a # red) | ] interface = {n1}
";

/// The first clause is easy. The second is true, but no solver shows it.
pub const UNDECIDED: &str = "\
//@ ensures forall x: node (root(x) or not root(x))
//@ ensures forall a, b, c: int (a < 1 or b < 1 or a * a * a + b * b * b != c * c * c)
Main = skip
";

pub const UNSPECIFIED: &str = "Main = skip\n";

pub const ERROR: &str = "Main = missing\n";

/// Its counterexample has a label with characters that each output format must escape.
pub const ODD_TEXT: &str = r#"// </pre><script>document.title = 'broken'</script> \end{document} é
//@ ensures forall x: node (label(x) != "</svg><b>&amp; \N \u{41} %$#_^~{ '")
Main = add_one
add_one() [ | ] => [ (n1, "</svg><b>&amp; \N \u{41} %$#_^~{ '") | ] interface = {}
"#;
pub const ODD_LABEL: &str = r#""</svg><b>&amp; \N \u{41} %$#_^~{ '""#;

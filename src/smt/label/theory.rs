//! Which theory a question needs, and its declarations.

/// How lists are represented.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lists {
    /// `empty`, integers and strings are told apart; a longer list is only a number.
    #[default]
    Opaque,
    /// A datatype that grows at the front. Length and the other end have axioms only.
    Cons,
    /// The same datatype, holding each list reversed.
    Snoc,
    /// The solver's sequences: exact, and the slowest.
    Sequences,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Theory {
    pub lists: Lists,
    /// Strings are the solver's strings. Otherwise each is only a number.
    pub strings: bool,
    /// Quantifiers over strings keep to GP 2's characters, of which the solver has many more.
    pub alphabet: bool,
}

/// What was done with labels while a question was encoded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    /// A list of two items or more, all known.
    pub tuples: bool,
    pub front: bool,
    pub back: bool,
    /// Two lists of unknown length were joined.
    pub append: bool,
    pub length: bool,
    pub strings: bool,
    /// A quantifier that the solver sees ranges over atoms or strings; or over lists.
    pub free_strings: bool,
    pub free_lists: bool,
}

impl Needs {
    /// The theories to try, best first. With `exact`, only those in which every model is a real one.
    pub fn theories(self, exact: bool) -> Vec<Theory> {
        let datatype = if self.back && !self.front { Lists::Snoc } else { Lists::Cons };
        let lists = if self.strings && self.free_lists {
            vec![Lists::Sequences]
        } else if self.append || self.length || (self.front && self.back) {
            if exact { vec![Lists::Sequences] } else { vec![datatype, Lists::Sequences] }
        } else if self.tuples || self.front || self.back {
            vec![datatype, Lists::Sequences]
        } else {
            vec![Lists::Opaque]
        };
        let alphabet = self.strings && (self.free_strings || self.free_lists);
        lists.into_iter().map(|lists| Theory { lists, strings: self.strings, alphabet }).collect()
    }
}

const ATOM: &str = "(a.int (a.number Int)) (a.str (a.text Text))";

const DATATYPE: &str = "(declare-datatypes ((Label 0)) (((l.nil) (l.cons (l.head Atom) (l.tail Label)))))\n";

/// The defining equation of length, and that only the empty list has none.
const LENGTH: &str = "\
(declare-fun l.len (Label) Int)
(assert (= (l.len l.nil) 0))
(assert (forall ((l Label)) (! (and (>= (l.len l) 0) (=> (= (l.len l) 0) (= l l.nil))) :pattern ((l.len l)))))
(assert (forall ((h Atom) (t Label)) (! (= (l.len (l.cons h t)) (+ 1 (l.len t))) :pattern ((l.cons h t)))))
";

/// The defining equations of concatenation, with its unit; a list that is not empty is its last item after the
/// others, in one way only.
const APPEND: &str = "\
(declare-fun l.app (Label Label) Label)
(declare-fun l.init (Label) Label)
(declare-fun l.last (Label) Atom)
(assert (forall ((a Label) (b Label)) (! (and (=> (= a l.nil) (= (l.app a b) b)) (=> (= b l.nil) (= (l.app a b) a)) \
(=> (= (l.app a b) l.nil) (and (= a l.nil) (= b l.nil)))) :pattern ((l.app a b)))))
(assert (forall ((h Atom) (t Label) (b Label)) (! (= (l.app (l.cons h t) b) (l.cons h (l.app t b))) \
:pattern ((l.app (l.cons h t) b)))))
(assert (forall ((a Label) (b Label) (c Label)) (! (= (l.app (l.app a b) c) (l.app a (l.app b c))) \
:pattern ((l.app (l.app a b) c)))))
(assert (forall ((l Label)) (! (=> (not (= l l.nil)) (= l (l.app (l.init l) (l.cons (l.last l) l.nil)))) \
:pattern ((l.init l)) :pattern ((l.last l)))))
(assert (forall ((a Label) (x Atom)) (! (and (= (l.init (l.app a (l.cons x l.nil))) a) \
(= (l.last (l.app a (l.cons x l.nil))) x)) :pattern ((l.app a (l.cons x l.nil))))))
";

/// Lengths add up.
const LENGTH_OF_APPEND: &str = "\
(assert (forall ((a Label) (b Label)) (! (= (l.len (l.app a b)) (+ (l.len a) (l.len b))) :pattern ((l.app a b)))))
";

/// Printable ASCII without the double quote.
const ALPHABET: &str = "\
(define-fun s.legal ((s Text)) Bool (str.in_re s (re.* (re.union (re.range \" \" \"!\") (re.range \"#\" \"~\")))))
(define-fun a.legal ((a Atom)) Bool (=> ((_ is a.str) a) (s.legal (a.text a))))
";

const LEGAL_SEQUENCE: &str = "\
(define-fun l.legal ((l Label)) Bool (forall ((i Int)) (=> (and (<= 0 i) (< i (seq.len l))) (a.legal (seq.nth l i)))))
";

impl Theory {
    /// The declarations, and how many assertions stand among them.
    pub(super) fn declarations(self, length: bool, append: bool) -> (String, usize) {
        let mut text = format!("(define-sort Text () {})\n", if self.strings { "String" } else { "Int" });
        text += &match self.lists {
            Lists::Opaque => {
                format!(
                    "(declare-datatypes ((Atom 0)) (((l.nil) {ATOM} (l.long (l.code Int)))))\n(define-sort Label () Atom)\n"
                )
            }
            Lists::Cons | Lists::Snoc => format!("(declare-datatypes ((Atom 0)) (({ATOM})))\n{DATATYPE}"),
            Lists::Sequences => {
                format!("(declare-datatypes ((Atom 0)) (({ATOM})))\n(define-sort Label () (Seq Atom))\n")
            }
        };
        let extras = [
            (length, LENGTH),
            (append, APPEND),
            (length && append, LENGTH_OF_APPEND),
            (self.alphabet, ALPHABET),
            (self.alphabet && self.lists == Lists::Sequences, LEGAL_SEQUENCE),
        ];
        text.extend(extras.into_iter().filter_map(|(wanted, extra)| wanted.then_some(extra)));
        let assertions = text.matches("(assert ").count();
        (text, assertions)
    }
}

//! Random closed formulas and measures.

use super::Generator;
use super::expressions::Names;
use crate::logic::LabelType;
use itertools::Itertools;

/// The variables in scope.
#[derive(Clone, Default)]
struct Scope {
    nodes: Vec<String>,
    edges: Vec<String>,
    /// Each with whether it holds nodes.
    sets: Vec<(String, bool)>,
    labels: Vec<(String, LabelType)>,
    /// Whether `old` may be used.
    old: bool,
}

impl Generator {
    /// A formula of any shape, nested `depth` deep. It uses `old` only if that is allowed.
    pub fn formula(&mut self, depth: usize, old: bool) -> String {
        self.compound(&Scope { old: old && self.features.old, ..Scope::default() }, depth)
    }

    /// A formula like those that people write: all items of a kind, or some, meet one of a few tests.
    pub fn claim(&mut self, old: bool) -> String {
        let mut scope = Scope { old: old && self.features.old, ..Scope::default() };
        let binders = (0..self.pick(&[1, 1, 1, 2])).map(|_| self.item_binder(&mut scope)).join("; ");
        let part =
            |this: &mut Self| if this.chance(15) { this.compound(&scope, 2) } else { this.literal(&scope) };
        let parts = (0..self.pick(&[1, 1, 2, 2, 3])).map(|_| part(self)).collect_vec();
        if self.chance(78) {
            format!("forall {binders} ({})", parts.join(" or "))
        } else {
            format!("exists {binders} ({})", parts.join(" and "))
        }
    }

    pub fn measure(&mut self) -> String {
        let mut scope = Scope::default();
        let binder = self.item_binder(&mut scope);
        if self.features.integers && self.chance(30) {
            let names = self.names(&scope);
            return format!("sum {binder} ({})", self.integer(&names, 1));
        }
        format!("count {binder} ({})", if self.chance(25) { "true".into() } else { self.literal(&scope) })
    }

    fn item_binder(&mut self, scope: &mut Scope) -> String {
        let old = if scope.old && self.chance(45) { "old " } else { "" };
        let (sort, prefix, bound) =
            if self.chance(62) { ("node", "x", &mut scope.nodes) } else { ("edge", "d", &mut scope.edges) };
        // Now and then a name is bound again inside its own scope.
        let name = self.rng.choice(bound.clone()).filter(|_| self.chance(3) && bound.len() > 1);
        bound.push(name.unwrap_or_else(|| self.name(prefix)));
        format!("{}: {old}{sort}", bound[bound.len() - 1])
    }

    fn compound(&mut self, scope: &Scope, depth: usize) -> String {
        let has_items = !scope.nodes.is_empty() || !scope.edges.is_empty();
        if depth == 0 && has_items {
            return self.literal(scope);
        }
        let (depth, mut inner) = (depth.saturating_sub(1), scope.clone());
        let quantifier = self.pick(&["forall", "exists"]);
        match self.rng.usize(..20) {
            0..2 if has_items => self.literal(scope),
            2..8 if has_items || depth > 1 => {
                let [left, right] = [(); 2].map(|()| self.compound(scope, depth));
                format!(
                    "({left} {} {right})",
                    self.pick(&["and", "and", "and", "or", "or", "implies", "implies", "iff"])
                )
            }
            8 => format!("not {}", self.compound(scope, depth)),
            9 if scope.old => format!("old({})", self.compound(&Scope { old: false, ..inner }, depth)),
            10..13 if has_items => self.matched(scope, depth),
            13 if self.chance(40) => {
                let of = self.pick(&[
                    LabelType::Int,
                    LabelType::List,
                    LabelType::Atom,
                    LabelType::String,
                    LabelType::Char,
                ]);
                let name = self.name("v");
                inner.labels.push((name.clone(), of));
                format!("{quantifier} {name}: {} ({})", of.name(), self.compound(&inner, depth))
            }
            14..17 if self.features.sets && scope.sets.len() < 2 => {
                let (name, of_nodes) = (self.name("X"), self.chance(70));
                inner.sets.push((name.clone(), of_nodes));
                let sort = if of_nodes { "nodeset" } else { "edgeset" };
                format!("{quantifier} {name}: {sort} ({})", self.compound(&inner, depth + 1))
            }
            _ => format!("{quantifier} {} ({})", self.item_binder(&mut inner), self.compound(&inner, depth)),
        }
    }

    /// A label quantifier whose variables an equation fixes.
    fn matched(&mut self, scope: &Scope, depth: usize) -> String {
        let mut new = Names::default();
        let labels = self.names(scope).labels;
        let equation = format!("{} = {}", self.pick(&labels), self.pattern(&mut new));
        if new.variables.is_empty() {
            return equation;
        }
        let binders = Names::declarations(&new.variables);
        let body = self.compound(
            &Scope { labels: [scope.labels.clone(), new.variables].concat(), ..scope.clone() },
            depth,
        );
        match self.rng.usize(..5) {
            0..2 => format!("forall {binders} ({equation} implies {body})"),
            2 => format!("exists {binders} ({body} and {equation})"),
            _ => format!("exists {binders} ({equation} and {body})"),
        }
    }

    /// The term, now and then as it is in the input graph.
    fn maybe_old(&mut self, scope: &Scope, term: String) -> String {
        if scope.old && self.chance(30) { format!("old({term})") } else { term }
    }

    fn names(&mut self, scope: &Scope) -> Names {
        let ends = scope.edges.iter().flat_map(|edge| [format!("source({edge})"), format!("target({edge})")]);
        let nodes =
            scope.nodes.iter().cloned().chain(ends.map(|end| self.maybe_old(scope, end))).collect_vec();
        let labels =
            nodes.iter().chain(&scope.edges).map(|item| self.maybe_old(scope, format!("label({item})")));
        Names { variables: scope.labels.clone(), labels: labels.collect(), nodes }
    }

    fn literal(&mut self, scope: &Scope) -> String {
        let old = scope.old && self.chance(20);
        let atom = if old {
            format!("old({})", self.atom(&Scope { old: false, ..scope.clone() }))
        } else {
            self.atom(scope)
        };
        if self.chance(40) { format!("not {atom}") } else { atom }
    }

    fn atom(&mut self, scope: &Scope) -> String {
        let names = self.names(scope);
        self.retry(|this| {
            let of_node = scope.edges.is_empty() || this.chance(55);
            let items = if of_node { &names.nodes } else { &scope.edges };
            let [a, b] = [(); 2].map(|()| this.pick(items));
            let [x, y] = [(); 2].map(|()| this.pick(&names.nodes));
            Some(match this.rng.usize(..30) {
                0..6 => format!("mark({a}) = {}", this.mark(of_node)),
                6 if a != b || scope.old => {
                    format!("mark({a}) = {}", this.maybe_old(scope, format!("mark({b})")))
                }
                7..9 if a != b => format!("{a} = {b}"),
                9..12 if this.features.roots => format!("root({x})"),
                12..14 if scope.old => format!("present({a})"),
                14 if scope.old => format!("label({a}) = old(label({a}))"),
                15..20 if this.features.paths && (x != y || this.chance(10)) => {
                    let mark =
                        if this.chance(30) { format!(", {}", this.mark(false)) } else { String::new() };
                    format!("{}({x}, {y}{mark})", this.pick(&["path", "path", "linked"]))
                }
                20..25 => {
                    format!("{a} in {}", this.rng.choice(&scope.sets).filter(|set| set.1 == of_node)?.0)
                }
                25 if this.chance(50) => format!("edge({x}, {y}, {})", this.mark(false)),
                26..30 => this.test(&names),
                _ => return None,
            })
        })
    }
}

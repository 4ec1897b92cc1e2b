//! Random programs, with holes for their annotations.

use super::Generator;
use super::rules::RuleText;
use itertools::Itertools;

/// Placeholders for the clauses of a loop, and for an assertion.
const LOOP: char = '\u{1}';
const ASSERT: char = '\u{2}';

#[derive(Clone, Copy, PartialEq)]
pub enum Loops {
    Never,
    Anywhere,
}

pub struct Skeleton {
    commands: String,
    rules: Vec<RuleText>,
}

impl Skeleton {
    /// The program, with the clauses for each loop and for each place of an assertion, both in written order.
    pub fn text(
        &self,
        clauses: &[String],
        loops: &[Vec<String>],
        assertions: &[Vec<String>],
    ) -> String {
        let lines = |clauses: &[String]| {
            clauses
                .iter()
                .map(|clause| format!("\n//@ {clause}\n"))
                .join("")
        };
        let (mut loops, mut assertions) = (loops.iter(), assertions.iter());
        let mut text = lines(clauses);
        for c in self.commands.chars() {
            match c {
                LOOP => text.extend(loops.next().map(|clauses| lines(clauses))),
                ASSERT => text.extend(assertions.next().map(|clauses| lines(clauses))),
                c => text.push(c),
            }
        }
        text.replace("\n\n", "\n") + &self.rules.iter().map(|rule| &rule.declaration).join("")
    }

    pub fn places_for_assertions(&self) -> usize {
        self.commands.matches(ASSERT).count()
    }

    /// Formulas about the sides of the rules.
    pub fn occurrences(&self) -> Vec<String> {
        self.rules
            .iter()
            .flat_map(|rule| rule.occurrences.clone())
            .collect()
    }
}

#[derive(Clone, Copy)]
struct Context<'a> {
    rules: &'a [RuleText],
    procedures: &'a [String],
    loops: Loops,
    may_break: bool,
}

impl Generator {
    /// A program whose `Main` is a sequence of `length` commands, nested `depth` deep at most.
    pub fn skeleton(&mut self, length: usize, depth: usize, loops: Loops) -> Skeleton {
        let most = if length + depth > 1 { 3 } else { 1 };
        let rules = (0..self.rng.usize(1..=most))
            .map(|_| self.rule())
            .collect_vec();
        let mut context = Context {
            rules: &rules,
            procedures: &[],
            loops,
            may_break: false,
        };
        let names = (depth > 0 && self.chance(20)).then(|| self.name("Step"));
        let procedures = names
            .iter()
            .map(|name| format!("{name} = {}\n", self.sequence(context, 1, depth - 1)))
            .join("");
        context.procedures = names.as_slice();
        let property =
            (self.features.paths && self.chance(30)).then(|| format!("//@ {}\n", self.property()));
        Skeleton {
            commands: format!(
                "Main = {}\n{procedures}{}",
                self.sequence(context, length, depth),
                property.unwrap_or_default()
            ),
            rules,
        }
    }

    fn sequence(&mut self, context: Context, length: usize, depth: usize) -> String {
        (0..length)
            .map(|_| format!("{ASSERT}{}", self.command(context, depth)))
            .join("; ")
    }

    fn command(&mut self, context: Context, depth: usize) -> String {
        let Some(inner) = depth.checked_sub(1) else {
            return self.block(context, 0);
        };
        let kind = self.rng.usize(..12);
        if kind > 4 {
            return self.block(context, depth);
        }
        let condition = self.block(
            Context {
                may_break: false,
                ..context
            },
            inner,
        );
        let [first, second] = [(); 2].map(|()| self.block(context, inner));
        let otherwise = if self.chance(60) {
            format!(" else {second}")
        } else {
            String::new()
        };
        match kind {
            0 => format!("{first} or {second}"),
            1..3 => format!("if {condition} then {first}{otherwise}"),
            3 => format!("try {condition} then {first}{otherwise}"),
            _ => format!("try {condition}{otherwise}"),
        }
    }

    fn block(&mut self, context: Context, depth: usize) -> String {
        let repeated = context.loops == Loops::Anywhere
            && self.chance(if context.may_break { 15 } else { 35 });
        let body = if depth > 0 && self.chance(55) {
            let length = self.rng.usize(1..3);
            let context = Context {
                may_break: context.may_break || repeated,
                ..context
            };
            format!(
                "({})",
                self.sequence(
                    context,
                    length,
                    depth - usize::from(length > 1 || !repeated)
                )
            )
        } else {
            match self.rng.usize(..24) {
                0 if !repeated => "skip".into(),
                1 if !repeated && self.chance(50) => "fail".into(),
                2..7 if !repeated && context.may_break => "break".into(),
                7..12 if !context.procedures.is_empty() => self.pick(context.procedures),
                12..17 if context.rules.len() > 1 => {
                    format!(
                        "{{{}}}",
                        self.rng
                            .choose_multiple(context.rules, 2)
                            .iter()
                            .map(|r| &r.name)
                            .join(", ")
                    )
                }
                _ => context.rules[self.rng.usize(..context.rules.len())]
                    .name
                    .clone(),
            }
        };
        if repeated {
            format!("{LOOP}{body}!")
        } else {
            body
        }
    }
}

//! The York compiler's defects that show in how commands are put together.

use super::Warnings;
use crate::program::{Command, CommandKind, Program, Rule, RuleId};
use crate::source::Span;

/// What can come after a command.
#[derive(Clone, Copy, Default)]
struct Sequel {
    /// Another rule is matched.
    matches: bool,
    /// The command's steps are undone, and then a rule is matched.
    undone: bool,
    /// If the command fails, its steps are undone and then a rule is matched.
    undone_on_failure: bool,
    /// The command stands in the condition of an `if`.
    in_test: bool,
    /// It stands in a condition, with no loop in between.
    in_condition: bool,
    /// That condition goes on after it.
    condition_continues: bool,
}

/// What a command can do.
#[derive(Clone, Copy, Default)]
struct Effects {
    matches: bool,
    fails: bool,
}

impl std::ops::BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects {
            matches: self.matches || other.matches,
            fails: self.fails || other.fails,
        }
    }
}

impl Sequel {
    /// What follows `a` in `a; b`, if `self` follows `b` and `next` has the effects of `b`.
    fn after(self, next: Effects) -> Sequel {
        let undone = self.undone || self.undone_on_failure && next.fails;
        Sequel {
            matches: self.matches || next.matches,
            undone,
            condition_continues: self.in_condition,
            ..self
        }
    }
}

struct Commands<'p, 'd> {
    program: &'p Program,
    /// For each rule, what the York compiler fails to restore when it undoes a step. Cleared once warned of.
    losses: Vec<Option<&'static str>>,
    warnings: &'p mut Warnings<'d>,
}

pub fn warn(program: &Program, warnings: &mut Warnings) {
    let losses = program.rules.iter().map(loss).collect();
    Commands {
        program,
        losses,
        warnings,
    }
    .visit(&program.main, Sequel::default());
}

fn loss(rule: &Rule) -> Option<&'static str> {
    let Rule { left, right, .. } = rule;
    let loses_edge = left.edges.iter().any(|old| {
        right
            .edge(&old.var)
            .is_none_or(|new| new.list != old.list && new.mark != old.mark)
    });
    if loses_edge {
        Some("an edge that it deleted or rewrote can stay unmatchable")
    } else if left
        .nodes
        .iter()
        .any(|old| old.root && right.node(&old.var).is_none())
    {
        Some("a root that it deleted comes back as no root")
    } else if right.nodes.is_empty() && !left.nodes.is_empty() {
        Some("a node that it deleted stays unmatchable")
    } else {
        None
    }
}

impl Commands<'_, '_> {
    fn visit(&mut self, command: &Command, sequel: Sequel) -> Effects {
        match &command.kind {
            CommandKind::Call(rules) => {
                self.call(rules, command.span, sequel);
                Effects {
                    matches: true,
                    fails: true,
                }
            }
            CommandKind::Procedure(_, body) | CommandKind::Contracted(_, body) => {
                self.visit(body, sequel)
            }
            CommandKind::Assert(_, body) => self.visit(body, sequel),
            CommandKind::Sequence(parts) => self.sequence(parts, sequel),
            CommandKind::Or(left, right) => {
                if sequel.condition_continues {
                    let defect = "skips what follows an `or` in a condition";
                    self.warnings
                        .add(command.span, defect, "move what follows into both sides");
                }
                self.visit(left, sequel) | self.visit(right, sequel)
            }
            CommandKind::If {
                condition,
                then,
                otherwise,
            }
            | CommandKind::Try {
                condition,
                then,
                otherwise,
            } => {
                let (then, otherwise) = (self.visit(then, sequel), self.visit(otherwise, sequel));
                let is_test = matches!(command.kind, CommandKind::If { .. });
                let on_success = sequel.after(then);
                let inner = Sequel {
                    matches: on_success.matches,
                    undone: if is_test {
                        on_success.matches
                    } else {
                        on_success.undone
                    },
                    undone_on_failure: sequel.after(otherwise).matches,
                    in_test: sequel.in_test || is_test,
                    in_condition: true,
                    condition_continues: false,
                };
                then | otherwise
                    | Effects {
                        fails: false,
                        ..self.visit(condition, inner)
                    }
            }
            CommandKind::Loop(_, body) => {
                let outside = Sequel {
                    in_condition: false,
                    condition_continues: false,
                    ..sequel
                };
                let inner = Sequel {
                    matches: true,
                    undone_on_failure: sequel.matches,
                    ..outside
                };
                Effects {
                    fails: false,
                    ..self.visit(body, inner)
                }
            }
            CommandKind::Fail => Effects {
                matches: false,
                fails: true,
            },
            CommandKind::Skip | CommandKind::Break => Effects::default(),
        }
    }

    fn sequence(&mut self, parts: &[Command], mut sequel: Sequel) -> Effects {
        if let Some(second) = parts.iter().filter(|part| is_choice(part)).nth(1) {
            let defect = "cannot build two `or` commands in one sequence";
            self.warnings
                .add(second.span, defect, "proofs choose freely in each");
        }
        parts.iter().rev().fold(Effects::default(), |later, part| {
            let effects = self.visit(part, sequel);
            sequel = sequel.after(effects);
            later | effects
        })
    }

    fn call(&mut self, rules: &[RuleId], span: Span, sequel: Sequel) {
        if rules.is_empty() {
            self.warnings
                .add(span, "runs `{}` as `skip`, though it fails", "write `fail`");
        }
        if rules.len() > 1 && sequel.condition_continues {
            let defect = "goes on with a condition after a rule set in it has failed";
            self.warnings
                .add(span, defect, "proofs stop the condition there");
        }
        for (at, &id) in rules.iter().enumerate() {
            let Rule {
                name, left, right, ..
            } = &self.program[id];
            if let Some(loss) = self.losses[id.0].take_if(|_| sequel.undone) {
                self.warnings
                    .add(span, &format!("does not fully undo `{name}`"), loss);
            }
            if left.nodes.is_empty() && at + 1 < rules.len() {
                let defect =
                    format!("goes on with a rule set after `{name}`, whose left side is empty");
                self.warnings.add(span, &defect, "put that rule last");
            }
            if left.nodes.is_empty() && !right.nodes.is_empty() && sequel.in_test {
                let defect = format!(
                    "does not undo `{name}`, whose left side is empty, after an `if` condition"
                );
                self.warnings.add(
                    span,
                    &defect,
                    "proofs discard what a condition of `if` has changed",
                );
            }
        }
    }
}

fn is_choice(command: &Command) -> bool {
    match &command.kind {
        CommandKind::Assert(_, inner) => is_choice(inner),
        kind => matches!(kind, CommandKind::Or(..)),
    }
}

//! The rules and procedures of a file, and which of them each procedure can see.

use super::Context;
use super::messages::{self, Extension, Mistake};
use crate::source::{Diagnostic, Severity, Sources};
use crate::syntax::{self, Declaration, Name};
use indexmap::IndexMap;
use std::collections::HashSet;

/// Names, each with its index among the rules or among the procedures. The case of a name tells which.
type Table<'a> = IndexMap<&'a str, usize>;

pub struct Procedure<'a> {
    pub syntax: &'a syntax::Procedure<'a>,
    /// The procedure that this one is local to.
    parent: Option<usize>,
    locals: Table<'a>,
}

#[derive(Default)]
pub struct Declarations<'a> {
    pub rules: Vec<&'a syntax::Rule<'a>>,
    /// With `Main`, in written order.
    pub procedures: Vec<Procedure<'a>>,
    globals: Table<'a>,
    /// The words in the text that syntax errors made the parser skip. Any of them may be declared there.
    skipped: HashSet<&'a str>,
}

fn is_procedure(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

fn kind(name: &str) -> &'static str {
    if is_procedure(name) {
        "procedure"
    } else {
        "rule"
    }
}

impl<'a> Declarations<'a> {
    pub fn collect(
        sources: &'a Sources,
        file: &'a [Declaration<'a>],
        context: &mut Context,
    ) -> Self {
        let mut declarations = Declarations::default();
        declarations.globals = declarations.enter(sources, file, None, context);
        if let Some(main) = declarations
            .main()
            .map(|main| declarations.procedures[main].syntax)
            && !main.locals.is_empty()
        {
            context.lenient(main.name.span, Extension::LocalsOfMain);
        }
        declarations
    }

    fn enter(
        &mut self,
        sources: &'a Sources,
        declarations: &'a [Declaration<'a>],
        parent: Option<usize>,
        context: &mut Context,
    ) -> Table<'a> {
        let mut table = Table::new();
        for declaration in declarations {
            match declaration {
                Declaration::Rule(rule) => {
                    context.declare(&mut table, "rule", rule.name, self.rules.len());
                    self.rules.push(rule);
                }
                Declaration::Procedure(syntax) => {
                    if syntax.name.text == "Main" && parent.is_some() {
                        context.error(syntax.name.span, Mistake::LocalMain);
                    }
                    let index = self.procedures.len();
                    context.declare(&mut table, "procedure", syntax.name, index);
                    self.procedures.push(Procedure {
                        syntax,
                        parent,
                        locals: Table::new(),
                    });
                    self.procedures[index].locals =
                        self.enter(sources, &syntax.locals, Some(index), context);
                }
                Declaration::Broken(span) => {
                    self.skipped.extend(
                        sources
                            .text(*span)
                            .split(|c: char| !c.is_alphanumeric() && c != '_'),
                    );
                }
            }
        }
        table
    }

    pub fn main(&self) -> Option<usize> {
        self.globals.get("Main").copied()
    }

    /// Whether the parser read every declaration.
    pub fn is_complete(&self) -> bool {
        self.skipped.is_empty()
    }

    /// The tables of names that a procedure sees, the innermost first, each with the procedure that it is local to.
    fn scopes(
        &self,
        caller: Option<usize>,
    ) -> impl Iterator<Item = (Option<usize>, &Table<'a>)> + Clone {
        let owners = std::iter::successors(caller, |&index| self.procedures[index].parent);
        owners
            .map(|index| (Some(index), &self.procedures[index].locals))
            .chain([(None, &self.globals)])
    }

    /// The index of the procedure that a clause names. It is looked up as a call in that place would be.
    pub fn owner(&self, name: Name, context: &mut Context) -> Option<usize> {
        let is_around = |procedure: &Procedure| {
            procedure
                .syntax
                .name
                .span
                .to(procedure.syntax.extent)
                .contains(name.span)
        };
        let scopes = self.scopes(self.procedures.iter().rposition(is_around));
        let Some(index) = scopes
            .clone()
            .find_map(|(_, table)| table.get(name.text).copied())
        else {
            if self.skipped.contains(name.text) {
                return None;
            }
            return context.report(
                self.undeclared(name, scopes.flat_map(|(_, table)| table.keys().copied())),
            );
        };
        context
            .links
            .push((name.span, self.procedures[index].syntax.name.span));
        Some(index)
    }

    /// The index of the rule or procedure that a call in `caller` means. The innermost declaration wins.
    /// A name that is not declared is reported with this `severity`.
    pub fn resolve(
        &self,
        name: Name,
        caller: Option<usize>,
        severity: Severity,
        context: &mut Context,
    ) -> Option<usize> {
        let scopes = self.scopes(caller);
        let Some((owner, index)) = scopes
            .clone()
            .find_map(|(owner, table)| Some((owner, *table.get(name.text)?)))
        else {
            if self.skipped.contains(name.text) || context.diagnostics.has_error_over(name.span) {
                return None;
            }
            // Looking for the name that was meant is slow, and of no use once messages are counted but not shown.
            let complaint = if context.diagnostics.has_enough(severity) {
                Mistake::Undeclared(name.text).at(name.span)
            } else {
                self.undeclared(name, scopes.flat_map(|(_, table)| table.keys().copied()))
            };
            return context.report(Diagnostic {
                severity,
                ..complaint
            });
        };
        let is_procedure = is_procedure(name.text);
        let declared = if is_procedure {
            self.procedures[index].syntax.name
        } else {
            self.rules[index].name
        };
        context.links.push((name.span, declared.span));
        let main = self.main().map(|main| self.procedures[main].syntax.name);
        if owner.is_none() && main.is_some_and(|main| declared.span.start < main.span.start) {
            context.lenient(
                declared.span,
                Extension::DeclaredBeforeMain(kind(name.text)),
            );
        } else if owner.is_some() && owner != caller && !is_procedure {
            context.lenient(name.span, Extension::RuleOfEnclosingProcedure);
        }
        Some(index)
    }

    fn undeclared(&self, name: Name, visible: impl Iterator<Item = &'a str>) -> Diagnostic {
        let mut procedures = self.procedures.iter();
        let owner = procedures.find(|procedure| procedure.locals.contains_key(name.text));
        messages::undeclared(
            kind(name.text),
            name,
            owner.map(|it| it.syntax.name),
            visible,
        )
    }
}

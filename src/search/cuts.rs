//! Where to cut a long sequence, so that lemmas can stand in for all that came before.

use crate::budgets::{CALLS_BETWEEN_CUTS, UNCUT_CALLS};
use crate::calculus::Outline;
use crate::program::{Command, CommandKind, Program};

pub fn outline(program: &Program) -> Outline<'_> {
    Outline::new(program, &cuts)
}

fn cuts(commands: &[Command]) -> Vec<usize> {
    let (mut cuts, mut since_cut) = (Vec::new(), 0);
    if commands.iter().map(calls).sum::<usize>() <= UNCUT_CALLS {
        return cuts;
    }
    for (position, command) in commands.iter().enumerate() {
        // A loop's head serves as a cut.
        let is_loop = matches!(command.kind, CommandKind::Loop(..));
        if is_loop || since_cut >= CALLS_BETWEEN_CUTS {
            cuts.extend((!is_loop).then_some(position));
            since_cut = 0;
        }
        since_cut += calls(command);
    }
    cuts
}

/// How many rules a command calls outside its loops.
fn calls(command: &Command) -> usize {
    match &command.kind {
        CommandKind::Call(rules) => rules.len(),
        CommandKind::Loop(..) => 0,
        CommandKind::Contracted(..) => 1,
        _ => command.children().into_iter().map(calls).sum(),
    }
}

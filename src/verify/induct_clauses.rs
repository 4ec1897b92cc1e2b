//! Finds the edge that makes an `induct` clause useless.

use crate::budgets::SMALL_GRAPH;
use crate::calculus::Point;
use crate::logic::{Atom, EdgeVar, Edges, End, Formula, Route, When};
use crate::outcome::{Exhibit, IdleInduction, runs};
use crate::program::{Clause, Property, Role};
use crate::search::finite::{Size, SmallGraphs, Want, counterexample};
use crate::search::{Assumptions, Goal, Task};
use itertools::Itertools;

/// The clauses whose properties no path of the annotations carries at this point, in either direction.
pub fn idle(task: &Task, point: Point, known: &Assumptions) -> Vec<IdleInduction> {
    let atoms = task.conjuncts.iter().flat_map(Formula::subformulas);
    let routes = atoms.filter_map(|part| match part {
        Formula::Atom(Atom::Path(_, route, ..)) => Some(route),
        _ => None,
    });
    let routes = routes.unique().collect_vec();
    let against = |property: &Property| {
        let cases = routes.iter().cartesian_product(End::BOTH);
        let exhibits =
            cases.map(|(route, from)| losing_edge(task, point, known, property, route, from));
        let exhibit = exhibits.collect::<Option<Vec<_>>>()?.into_iter().next()?;
        Some(IdleInduction {
            clause: property.span,
            exhibit,
        })
    };
    task.program
        .specification
        .properties
        .iter()
        .filter_map(against)
        .collect()
}

/// A graph that meets all that is known at the point, in which an edge of the route has the property at one end only.
fn losing_edge(
    task: &Task,
    point: Point,
    known: &Assumptions,
    property: &Property,
    route: &Route,
    from: End,
) -> Option<Exhibit> {
    let Edges::Marked(mark) = route.edges else {
        return None;
    };
    let edge = EdgeVar::fresh("e");
    let at = |end| {
        property
            .formula
            .replace_node(&property.node.term(), &edge.end(end))
    };
    let is_on_route = mark.map(|mark| Atom::HasMark(When::Now, edge.item(), mark).into());
    let is_carried = if route.directed {
        at(from).implies(at(from.other()))
    } else {
        at(from).iff(at(from.other()))
    };
    let is_carried = Formula::and(is_on_route).implies(is_carried);
    let goal = Goal::holds(point, &Formula::forall(is_carried.free(), is_carried));
    let horizon = task.horizon_to_show(&goal);
    let SmallGraphs::Break(cti) = counterexample(
        task,
        &goal,
        known,
        horizon,
        Size::square(SMALL_GRAPH),
        Want::Small,
    ) else {
        return None;
    };
    let clause = Clause::of(goal.formula()?.clone(), property.span, Role::Stated);
    let evaluator = cti
        .course
        .evaluator(point, &cti.model.input, &task.oracle)?;
    let culprits = runs::falsehood(&clause, &evaluator)?;
    Some(Exhibit {
        graph: cti.end().trace.end.clone(),
        remark: "the property holds at one end of the edge `e` and not at the other".to_owned(),
        nodes: culprits.nodes,
        edges: culprits.edges,
    })
}

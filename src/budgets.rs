//! Every budget of the search, with its unit and what it buys. None bears on soundness.
//!
//! Work is counted in [steps](crate::work). A *state* is one that the interpreter visits. The *size* of a formula counts its
//! subformulas, and that of a graph its items and their labels.

use crate::work::Steps;
use std::time::Duration;

macro_rules! budgets {
    ($($name:ident: $type:ty = $value:expr, $meaning:literal;)*) => {
        $(#[doc = $meaning] pub const $name: $type = $value;)*
    };
}

budgets! {
    // The calculus
    SMALL_FORMULA: usize = 250, "Size up to which `auto` takes the explicit encoding, so that the paper's proof is the one checked.";
    LARGE_FORMULA: usize = 50_000, "Size up to which `--encoding explicit` builds a premise.";
    PRINTED_FORMULA: usize = 100_000, "Size of what `slp` and the like print: far more than anyone reads, and still computed in seconds.";
    TREE_FORMULA: usize = 2_000, "Size up to which the proof tree works out Fail, to tell whether a step is in calculus SYN.";
    SPLIT_FACTOR: usize = 4, "Times the size limit that Split may reach before it is simplified.";
    CALCULUS_WORK_FACTOR: usize = 20, "Times the size limit that all formulas on the way may have together.";
    ORIENTED_EDGES: usize = 3, "Bidirectional edges up to which Success has one case for each way they point, which gives Z3 simpler triggers.";
    UNCUT_CALLS: usize = 6, "Rule calls outside loops up to which a sequence is not cut.";
    CALLS_BETWEEN_CUTS: usize = 2, "Rule calls that a cut follows at least.";

    // Scripts
    TRANSLATION_STEPS: usize = 400_000, "Subformulas that one encoding may translate. Nested `iff` doubles them.";
    SCRIPT_TERMS: usize = 1_000_000, "Terms in one script. More would only waste Z3's time.";
    FERTILE_WEIGHT: u32 = 7, "Z3's weight for a quantifier whose instances bring new items. It allows two generations of them.";
    GENERATION_LIMIT: u32 = 20, "Z3's `qi.lazy_threshold`: the sum of weights at which a chain of instances ends.";
    UNFOLDING_WEIGHT: u32 = 9, "Z3's weight for unfolding a path, so that the rest of the path is not unfolded too.";
    LAZY_WEIGHT: u32 = 11, "Z3's weight for an axiom that is to wait until nothing else is left to do.";
    MODEL_REPEATS: usize = 10_000, "Items in a repetition that is read from a model. A longer one is of no use in a counterexample.";
    LEAST_STRING_TIME: Duration = Duration::from_secs(1), "Time that a query about strings gets at least, since Z3 may not count its steps there.";
    STRING_TIME_PER_STEP: Duration = Duration::from_micros(3), "Time that it gets for each step of its budget, if that is more.";
    ENCODING_TICKS: usize = 6, "Ticks to make one term of a formula for the solver.";

    // The agenda
    TASK_STEPS: Steps = 50_000, "Steps of a short task.";
    PARTS_AT_ONCE: usize = 4, "Procedures that are verified at one time. Each has a thread, whose stack counts against the memory limit.";
    REPLANNINGS: usize = 12, "Times that the search plans of a `time` clause are changed after a graph has shown one too hopeful.";
    PLANNING_ITEMS: usize = 18, "Nodes and edges up to which a sample helps to choose those plans. Their conditions have several variables.";
    ALLOWANCE: Steps = 400_000, "Steps for each part of an explanation, once the verdict is known.";
    SEARCH_TENTHS: u32 = 9, "Tenths of the time limit for the search. The rest is for explaining what it leaves open.";
    PROGRESS_INTERVAL: Duration = Duration::from_millis(100), "Time between two reports on how the search stands.";
    TYPING_PAUSE: Duration = Duration::from_millis(400), "Time after the last edit at which the language server verifies, by default.";
    KEPT_RECIPES: usize = 2_000, "Recipes of earlier proofs that it keeps for a file.";

    // Proofs
    FIRST_STEPS: Steps = 30_000, "Steps for each strategy in the first try at a goal.";
    ROUND_GROWTH: Steps = 3, "How that grows from round to round, until the time is up.";
    DEEPENING_ROUNDS: u32 = 3, "Rounds that a strategy gets even if it does not run out of steps, for their deeper instances.";
    RECHECK_FACTOR: Steps = 4, "Times as many steps for the kernel's query, where the search has found the proof already.";
    SHORT_PREMISE: usize = 8, "Rule calls up to which a premise looks further back at once.";
    LAST_STORED_ROUND: u32 = 8, "Round whose budget a stored proof gets at most, whatever it asks for.";
    GOALS_PER_CONTEXT: usize = 6, "First tries that share a Z3 context, since a new one costs half a typical query.";
    PLAIN_INSTANCES: usize = 24, "Instances of one quantifier that are added for one model.";
    GENERATIVE_INSTANCES: usize = 3, "Instances that bring new items, of all quantifiers together.";
    FIRST_TURN: usize = 2, "Rounds of such instances that the first turn of a guess lasts.";
    ROUNDS_OF_BOUNDS: usize = 8, "First rounds of such instances in which a wrong total is mended before all else.";
    COMPARED_TOTALS: usize = 12, "Totals, each with its arguments, whose combinations are checked in one model.";
    UNAPPLIED_DISTANCE: u32 = 4, "What is added to the distance of a total at arguments that no formula gives it. Its value constrains nothing yet.";
    LISTED_ITEM_COST: u32 = 4, "What a listed item adds to the complexity of a bound. One that lists none, as for disjoint parts, most likely holds of all graphs.";
    SHOWN_MODEL: usize = 6, "Nodes up to which a model is shown in a report.";
    GUESSED_PROPERTIES: usize = 24, "Properties from the claims, and from the premises, for induction and as sets.";
    NAMED_ITEMS: usize = 8, "Skolem constants that properties are made of.";
    PATH_STARTS: usize = 4, "Of those, the ones that reachable sets, sets and the arguments of a path or a total are built around.";
    SET_INSTANCES: usize = 200, "Instances of quantifiers over sets in one script.";
    RELATED_TOTALS: usize = 16, "Pairs of totals that are compared in one script.";
    REGION_COUNTS: usize = 5, "Counts whose Venn diagram is drawn. Each one more doubles the regions.";

    // Inference
    INFERENCE_STEPS: Steps = 24_000_000, "Steps after which nothing more is conjectured. Each loop adds a sixteenth.";
    CONJECTURE_ROUNDS: u32 = 3, "Rounds after which a conjecture with no proof is given up.";
    MINIMISING_STEPS: Steps = 2_500_000, "Steps for trying a finished proof without some of its conjectures.";
    NEARBY_LOOPS: usize = 5, "Loops in a row whose rules, annotations and facts give one of them its candidates, and that a first premise looks back over.";
    CANDIDATES: usize = 160, "Seeds of one kind for one loop or cut.";
    CANDIDATE_FORMULA: usize = 60, "Size of a candidate that the calculus gives.";
    LABEL_PATTERNS: usize = 12, "Patterns that tell the kinds of labels apart. Each is a bit of a `u16`.";
    SKETCHES: usize = 1_500, "Examples of labels for those.";
    NESTED_ITEMS: usize = 3, "Depth of the quantifiers that the abstract interpretation looks into.";
    COMPARED_KINDS: usize = 12, "Kinds up to which it asks whether a formula allows two items of those.";
    KIND_CLAUSES: usize = 16, "Clauses that say which kinds of node, or of edge, do not occur at a loop.";
    KIND_LITERALS: usize = 3, "Literals in each of those.";
    OBSERVED_INPUTS: usize = 80, "Inputs whose runs give the graphs to learn from.";
    OBSERVED_GRAPHS: usize = 400, "Graphs of those runs that are kept for each loop.";
    LEARNING_STEPS: Steps = 400_000, "Steps for one query of inference.";
    CTIS_AT_ONCE: usize = 4, "Counterexamples to induction from one such query.";
    GENERALISING_TRIES: usize = 4, "Tries at a formula against one of them, where the formulas turn out false of a large sample.";
    FEATURES: [usize; 6] = [48, 48, 24, 20, 8, 6], "Features of no item, a node, an edge, two nodes, an edge and a node, and two edges. Each is a bit of a `u64`.";
    SHAPES: usize = 4, "Shapes of the labels of nodes, and of edges; and literals that each field is compared with.";
    TABULATED_ITEMS: usize = 18, "Nodes and edges up to which a sample is made into a table.";
    TUPLES: usize = 220, "Tuples up to which a template takes a sample's rows.";
    BAD_ROWS: usize = 24, "Rows of a counterexample that a template looks for clauses against.";
    CLAUSE_COSTS: [usize; 4] = [8, 12, 17, 21], "Limits for the cost of a clause, in turn. A variable and a plain literal cost 2 each.";
    CLAUSE_LITERALS: usize = 7, "Literals in a clause.";
    CLAUSE_STEPS: usize = 6_000, "Branches of the search for them, for one row.";
    WITNESS_STEPS: usize = 150, "Branches of the search for what the witnesses of an existential part have in common.";
    EQUAL_CLAUSES: usize = 8, "Clauses of the least cost that are weighed for one row.";
    CLAUSES_AT_ONCE: usize = 2, "Clauses that are conjectured for one counterexample.";
    COEFFICIENT_SUM: u64 = 24, "Sum of the absolute coefficients of an equation, a bound or a measure.";
    MEASURED_ROUNDS: usize = 80, "Rounds of sample runs on which the candidates for a measure are compared.";
    WEIGHTED_QUANTITIES: usize = 16, "Candidates of which a weighted sum is looked for.";
    MEASURE_GUESSES: usize = 4, "Measures for one loop that invariants are learnt for.";
    MEASURE_PARTS: usize = 4, "Parts of an inferred lexicographic measure.";
    MEASURE_TRIES: usize = 12, "Candidates that Z3 is asked about for each part.";

    // The finite search
    SMALL_GRAPH: usize = 3, "Nodes, and edges, of the graphs that are tried first against a claim.";
    FINITE_SIZES: [usize; 5] = [SMALL_GRAPH, 4, 5, 6, 9], "The same for each round of work on a goal.";
    FINITE_QUERY_SIZE: usize = 2_500, "Points in a premise, times the items of the universe.";
    UNROLLED_SIZE: usize = 2_400, "Points of an unrolled program, times the items of its input.";
    UNROLLING_STEPS: Steps = 400_000, "Steps for one search through an unrolled program.";
    BACKWARD_STEPS: usize = 32, "Steps from loop head to loop head, back from a counterexample to induction.";
    INPUTS_OF_A_KIND: usize = 8, "Rules, and conjuncts of the postcondition, for which Z3 is asked for an input.";
    QUANTIFIER_COPIES: usize = 300, "Copies up to which a quantifier is written out.";
    UNFOLDINGS: (usize, usize) = (9, 3), "Times that an inductive predicate is unfolded at most: one over items, and one over labels.";
    RANGED_ITEMS: usize = 6, "Items of a list of which Z3 is told that they are 32-bit integers.";
    SHORT_LIST: usize = 4, "Items up to which a list is made up, where that would need Z3's sequences otherwise.";
    UNFOLDED_LIST: usize = 32, "Items up to which the lists that are built from those are exact.";
    SOFT_ROUNDS: usize = 12, "Queries for a smaller model that each give up one soft constraint.";

    // Sampling
    SAMPLING_STEPS: Steps = 3_000_000, "Steps of random testing before a program is left without a verdict.";
    FIRST_SAMPLES: usize = 10, "Inputs that every program is run on.";
    SAMPLE_STEPS: Steps = 1_500, "Steps to make one admitted input.";
    SAMPLE_EDITS: usize = 16, "Edits in a row that bring a draft no nearer to the precondition, after which it is given up.";
    LARGEST_INPUT: usize = 25, "Nodes, and edges, up to which an input grows.";
    CLIMB_PATIENCE: usize = 60, "Edits in a row that bring a run no nearer to breaking a claim, after which the search starts afresh.";
    RUN_LENGTH: usize = 20, "Rule calls of a sample run, for the program and for each of its loops, beyond one pass through it.";
    PATIENT_RUN: usize = 10_000, "Rule calls that a sample run on a graph that does not grow gets, before a warning says that none ends.";
    QUICK_STATES: usize = 30, "States for a first look at the runs from an input, beyond one pass through the program.";
    MOST_STATES: usize = 5_000, "States for an input that Z3 says has a bad run.";

    // The interpreter
    EVALUATED_SETS: usize = 1 << 20, "Sets that one evaluation may try.";
    REACHABLE_SETS: usize = 256, "Nodes whose reachable sets it keeps.";
    RECURSION_WORK: (usize, usize) = (4_000, 100), "Subformulas for one call of an inductive predicate over labels: at least, and for each unit of the graph's size.";
    RECURSION_LIST: usize = 1_000, "Size of a list up to which such a predicate is decided of it.";
    ORACLE_QUESTIONS: usize = 16, "Questions to the oracle after which no more cases are split, since that multiplies them.";
    ORACLE_STEPS: Steps = 500_000, "Steps for one question.";
    WITNESS_TUPLES: usize = 32, "Tuples of plain values that the oracle tries before it asks Z3.";
    BLAME_DISTANCE: usize = 64, "Changed facts beyond which graphs are not told apart by how far they are from meeting a formula.";
    RUN_GROWTH: usize = 200, "Size by which a graph may outgrow its input in a search for a bad run, besides 1 for every 8 states.";
    STATE_SIZE: usize = 24, "Size of a graph, over that of the input, for which a state counts as one.";
    ALL_RUNS_GROWTH: (usize, usize) = (2, 1 << 17), "Size by which a graph may outgrow its input in `run --all`: for each state of the bound, and at most.";
    ALL_RUNS_SIZE: (usize, usize) = (500, 10_000_000), "Sizes of all its graphs together, likewise. The latter is about a gigabyte.";
    LIST_GROWTH: (usize, usize) = (1 << 12, 1 << 20), "The range in which a run's limit on steps also limits the growth of a list.";
    RANDOM_MATCH_NODES: usize = 64, "Nodes up to which a match is looked for at a random place. Beyond, it is looked for near the latest changes.";
    REFINEMENT_ROUNDS: usize = 24, "Rounds of colour refinement before a test of isomorphism. A long path would need one for each node.";
    STACK: usize = 256 << 20, "Bytes of stack for a thread, since the library recurses over formulas. Only the pages that it touches cost memory.";
}

//! Every budget of the search, with its unit and what it buys. None bears on soundness.
//!
//! Units: a *step* is one of Z3's `rlimit`, of which a million take about half a second; a *state* is one that the
//! interpreter visits; the *size* of a formula counts its subformulas, and that of a graph its items and their labels.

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
    UNCUT_FORMULA: usize = 5_000, "The same for its second try, which looks back past the cuts.";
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
    STRING_QUERY_TIME: Duration = Duration::from_secs(1), "Time for a query about strings at first, since Z3 may not count its steps there.";
    STRING_TIME_FACTOR: u32 = 4, "How that time grows when the search starts again.";
    SEARCH_TENTHS: u32 = 9, "Tenths of the time limit for the search. The rest is for explaining what it leaves open.";

    // Proofs
    FIRST_RLIMIT: u32 = 40_000, "Steps for the first try at an obligation. Nine in ten proofs take fewer.";
    USUAL_RLIMIT: u32 = 80_000, "Steps for each configuration of the second try, which inference also uses.";
    ROUND_RLIMIT: u32 = 250_000, "Steps for each configuration in the first round after that.";
    ROUND_GROWTH: u32 = 3, "How that grows from round to round, until the time is up.";
    SURE_ROUNDS: u32 = 3, "Rounds that an obligation gets even if no configuration runs out of steps, for their deeper instances.";
    CORE_ITEMS: usize = 3, "Nodes, and edges, of the graphs that select premises at first. Every second round has one more.";
    CORE_RLIMIT: u32 = 20_000, "Steps to find the premises that small graphs need, times the square of their nodes.";
    RECHECK_FACTOR: u32 = 4, "Times as many steps for the kernel's one query, where the search has shown the side conditions apart.";
    SHORT_PREMISE: usize = 8, "Rule calls up to which a premise goes back to the input at once.";
    LONG_PREMISE: usize = 24, "Rule calls beyond which a premise takes Z3 so long to read that it is a last resort.";
    JOBS_PER_CONTEXT: usize = 6, "Short jobs that share a Z3 context, since a new one costs half a typical query.";
    INCREMENTAL_CASES: usize = 5, "Cases from which an incremental solver is worth its start.";
    SIFT_HALVINGS: usize = 4, "How often side conditions that Z3 cannot decide together are split in two, so that a hard one hides few others.";
    INDUCTION_ROUNDS: usize = 2, "Rounds of instances of induction, each of which may rest on those before.";
    GUESSED_PROPERTIES: usize = 24, "Properties from the claims, and from the premises, for induction and as sets.";
    EDGE_RELATIONS: usize = 4, "Relations between the labels at an edge's ends that are tried along paths.";
    NAMED_ITEMS: usize = 8, "Skolem constants that properties are made of.";
    PATH_STARTS: usize = 4, "Of those, the nodes whose reachable sets are tried as properties.";
    SET_SEEDS: usize = 3, "Named or new items that sets are built around.";
    SET_INSTANCES: usize = 200, "Instances of quantifiers over sets in one script.";
    FAMILY_MEMBERS: usize = 2, "Times the depth of a configuration: the values of its parameters at which a path or a total is tried.";
    RELATED_TOTALS: usize = 16, "Pairs of totals that are compared in one script.";
    REGION_COUNTS: usize = 5, "Counts whose Venn diagram is drawn. Each one more doubles the regions.";
    FACTORS: usize = 3, "Counts whose products are compared with a count of pairs.";

    // Inference
    INFERENCE_COST: (usize, usize) = (12_000, 750), "Cost after which no round of inference starts: for the program, and for each loop. A unit is about a millisecond, and the same on every run.";
    QUERY_COST: usize = 2, "Cost of a query with an answer.";
    UNDECIDED_COST: usize = 16, "Cost of one without.";
    STEPS_PER_COST: u32 = 5_000, "Steps of its budget that cost one, if that comes to more.";
    BYTES_PER_COST: usize = 4_000, "Bytes of script that cost one more.";
    NEARBY_LOOPS: usize = 5, "Loops in a row whose rules, annotations and facts give one of them its candidates, and that a first premise looks back over.";
    CANDIDATES: usize = 160, "Candidates in a batch for one loop or cut.";
    INTERLUDES: [usize; 4] = [400, 1_500, 2_200, 3_000], "Cost of inference after which it waits for each of the first searches for a bad run, so that it hides no plain bug.";
    HOUDINI_RLIMIT: u32 = 150_000, "Steps for sifting the candidates at one place.";
    TINY_ITEMS: usize = 3, "Nodes, and edges, of the graphs that rule a claim out before stronger axioms are tried on it.";
    CANDIDATE_FORMULA: usize = 60, "Size of a candidate that the calculus gives.";
    FEW_OBSERVATIONS: (usize, usize) = (16, 60), "Inputs to run, and graphs to keep for each loop, to prune candidates before Z3 is asked.";
    MANY_OBSERVATIONS: (usize, usize) = (80, 400), "The same, to learn clauses from.";
    CROSSED_INPUTS: (usize, usize) = (48, 6), "Further inputs for that, which are made of others, and their most nodes.";
    OBSERVED_STEPS: usize = 20, "Rule calls of such a run, for the program and for each of its loops, beyond one pass through it.";
    OBSERVED_GRAPH: usize = 80, "Size of a graph beyond which a run has little more to show.";
    TRIM_HALVINGS: usize = 3, "Rounds of leaving out facts where Z3 gives no core. Each failed try takes a whole budget.";

    // Learning
    LEARNING_SIZES: [(usize, usize); 3] = [(3, 3), (4, 4), (5, 5)], "Nodes and edges of counterexamples to induction: at first, and after each missed proof.";
    LEARNING_RLIMIT: u32 = 200_000, "Steps for one search for such counterexamples. Each of the first two missed proofs makes them four times as many.";
    CTIS_AT_ONCE: usize = 4, "Counterexamples from one such search.";
    FURTHER_OBSERVATIONS: (usize, usize) = (3, 24), "Runs from a graph that becomes a sample, and graphs to keep of them for each loop.";
    GENERALISING_COST: usize = 8, "Cost of looking for formulas against one counterexample.";
    HARD_PROOF_COST: usize = 1_500, "Cost to reckon with for a round of the portfolio, so that the searches for a bad run come first.";
    GENERALISING_TRIES: usize = 4, "Tries at that, where the formulas turn out false of a large sample.";
    FEATURES: [usize; 6] = [48, 48, 24, 20, 8, 6], "Features of no item, a node, an edge, two nodes, an edge and a node, and two edges. Each is a bit of a `u64`.";
    SHAPES: usize = 4, "Shapes of the labels of nodes, and of edges.";
    BOUNDS: usize = 4, "Literals that each field is compared with.";
    TABULATED_ITEMS: usize = 18, "Nodes and edges up to which a sample is made into a table.";
    TUPLES: usize = 220, "Tuples up to which a template takes a sample's rows.";
    BAD_ROWS: usize = 24, "Rows of a counterexample that a template looks for clauses against.";
    CLAUSE_COSTS: [usize; 3] = [8, 12, 17], "Limits for the cost of a clause, in turn. A variable and a plain literal cost 2 each.";
    CLAUSE_LITERALS: usize = 5, "Literals in a clause.";
    CLAUSE_STEPS: usize = 6_000, "Steps of the search for them, for one row.";
    WITNESS_STEPS: usize = 150, "Steps of the search for what the witnesses of an existential part have in common.";
    EQUAL_CLAUSES: usize = 8, "Clauses of the least cost that are weighed for one row.";
    CLAUSES_AT_ONCE: usize = 2, "Clauses that are conjectured for one counterexample.";
    REPORTED_CONJECTURES: usize = 12, "Conjectures for each loop that get a quick try when no proof is in sight.";
    MINIMISING_TRIES: usize = 32, "Conjectures that a proof is tried without, once it is found.";
    EQUATION_SIZE: u64 = 24, "Sum of the absolute coefficients of an equation.";
    BOUND_SIZE: (u64, u64) = (24, 4), "The same for a bound or a measure, and for a bound on the fields of a node.";
    COEFFICIENT_SUMS: [u64; 9] = [2, 3, 4, 5, 6, 8, 11, 16, 24], "The sums that Z3 is asked for, from the largest down.";
    BOUND_SEARCHES: usize = 4, "Searches for a bound against one counterexample.";
    LINEAR_RLIMIT: u32 = 400_000, "Steps for each sum.";

    // Measures
    MEASURED_ROUNDS: usize = 80, "Rounds of sample runs on which the quantities are compared.";
    WEIGHTED_QUANTITIES: usize = 16, "Quantities of which a weighted sum is looked for.";
    MEASURE_GUESSES: usize = 4, "Measures for one loop that invariants are learnt for.";
    MEASURE_PARTS: usize = 4, "Parts of an inferred lexicographic measure.";
    BLIND_MEASURE_TRIES: usize = 30, "Measures that Z3 is asked about for a loop of which no round is known.";
    MEASURE_TRIES: usize = 12, "Candidates that Z3 is asked about for each part.";

    // Sample inputs
    FIRST_SAMPLES: usize = 10, "Inputs that every program is run on before Z3 is asked anything.";
    MORE_SAMPLES: usize = 60, "Inputs for a program that was not proved at once.";
    SAMPLE_SIZES: [usize; 12] = [1, 2, 3, 2, 4, 3, 1, 5, 2, 3, 4, 6], "Nodes to aim at, in turn.";
    SAMPLE_EVALUATIONS: usize = 50, "Evaluations of the precondition for each input wanted.";
    ORACLE_EVALUATIONS: usize = 8, "Evaluations that a question to the oracle counts as.";
    EVALUATION_WORK: usize = 100, "Subformulas for which an evaluation counts once more.";
    SAMPLE_EDITS: usize = 16, "Edits in a row that bring a draft no nearer to the precondition, after which it is given up.";
    COVERING_INPUTS: usize = 8, "Rules for which Z3 is asked for an input that gets to them.";
    COVERING_FLOW: usize = 100, "Points of an unrolled program up to which that is done.";
    COVERING_ITEMS: usize = 4, "Nodes, and edges, of such an input.";
    SUSPECT_RULES: usize = 200, "Rules of a long program for which Z3 is asked for an input on which they alone do harm.";
    INPUT_RLIMIT: u32 = 100_000, "Steps for either kind of input.";
    COVERAGE_SAMPLES: usize = 40, "Further inputs to get to each rule and `assert`, before Z3 is asked whether none does.";
    PATIENT_RUN: usize = 10_000, "Rule calls that a sample run on a graph that does not grow gets, before a warning says that none ends.";

    // Bad runs
    FIRST_STATES: usize = 30, "States for each of the first samples, beyond one pass through the program.";
    MORE_STATES: usize = 300, "States for each further sample, beyond three passes.";
    MOST_STATES: usize = 5_000, "States for an input from Z3, and for the samples in the end.";
    GUIDED_INPUTS: [usize; 3] = [150, 600, 2_000], "Further inputs, guided by the rules that they reach, at each reach. Later rounds multiply the last.";
    GUIDED_GRAPH: (usize, usize) = (24, 10), "Nodes, and edges, up to which such an input grows; and the same where all its subsets or triples may have to be tried.";
    GUIDED_REPEATS: usize = 8, "Times that one rule follows another, up to which each count is a new behaviour.";
    GUIDED_STEPS: usize = 100, "Rule calls of a run on such an input, beyond those of an observed run.";
    AIMED_EDITS: [usize; 3] = [300, 3_000, 20_000], "Edits of inputs toward a false postcondition, at each reach.";
    EDITS_PER_INPUT: usize = 5, "Such edits that get the evaluations of one sample input.";
    CLIMB_PATIENCE: usize = 60, "Such edits in a row that gain nothing, after which the search starts afresh.";
    MATCH_DRAFTS: usize = 12, "Instances of a left side that are drawn to get one that meets the rule's condition.";
    BACKWARD_STEPS: usize = 32, "Steps from loop head to loop head, back from a counterexample to induction.";
    BACKWARD_STARTS: usize = 2, "Counterexamples to induction to go back from.";
    TINY_UNROLLINGS: [(usize, usize, usize); 2] = [(1, 1, 2), (2, 2, 2)], "Nodes, edges and rounds of each loop for the first bounded searches.";
    SMALL_UNROLLINGS: [(usize, usize, usize); 2] = [(3, 3, 3), (4, 3, 1)], "The same for those after inference.";
    MEDIUM_UNROLLINGS: [(usize, usize, usize); 2] = [(4, 4, 1), (5, 2, 1)], "The same for those after the first round of the portfolio.";
    LARGE_UNROLLINGS: [(usize, usize, usize); 10] = [(2, 2, 1), (2, 8, 1), (4, 4, 4), (6, 6, 1), (1, 1, 24), (2, 5, 6), (6, 0, 7), (6, 6, 6), (10, 10, 1), (4, 12, 1)], "The same for the last ones.";
    SMALL_SEARCH_RLIMIT: u32 = 300_000, "Steps for each but the last.";
    LARGE_SEARCH_RLIMIT: u32 = 1_000_000, "Steps for each of the last.";
    UNROLLED_SIZE: usize = 2_400, "Points of an unrolled program, times the items of its input.";
    SPARE_NODES: usize = 6, "Nodes that a run in a bounded search may create.";
    SPARE_EDGES: usize = 9, "Edges that it may create.";
    QUANTIFIER_COPIES: usize = 300, "Copies up to which a bounded search writes a quantifier out.";
    UNFOLDINGS: (usize, usize) = (9, 3), "Times that it unfolds an inductive predicate at most: one over items, and one over labels.";
    RANGED_ITEMS: usize = 6, "Items of a list of which Z3 is told that they are 32-bit integers.";
    SHORT_LIST: usize = 4, "Items up to which a bounded search makes up a list, where it would need Z3's sequences otherwise.";
    UNFOLDED_LIST: usize = 32, "Items up to which it is exact about the lists that are built from those.";
    EXACT_LISTS: (usize, usize) = (2, 40), "Items, and points, up to which it takes sequences all the same, for bugs that need a long list.";
    FALSE_CLAUSES: usize = 32, "False conjuncts that get a run of their own.";
    FALSE_CLAUSE_STATES: usize = 100, "States for each input that they are looked for on, beyond one pass.";

    // Counterexamples to induction
    CTI_SIZES: [(usize, usize); 9] = [(0, 0), (1, 0), (1, 1), (2, 1), (2, 2), (3, 3), (4, 4), (6, 6), (9, 9)], "Nodes and edges, in the order in which they are tried.";
    FEW_CTI_SIZES: usize = 6, "How many of those sizes each open obligation gets. Only the one to show gets the rest.";
    CTI_SEARCHES: usize = 32, "Open obligations that get a search.";
    BOUNDED_QUERY_SIZE: usize = 2_500, "Points in a premise, times the items of the universe.";
    CTI_RLIMIT: u32 = 500_000, "Steps for each size.";
    HOLDING_SIZES: [usize; 5] = [1, 2, 3, 4, 6], "Nodes, and edges, up to which an undecided obligation is said to hold.";
    HOLDING_SEARCHES: usize = 5, "Undecided obligations of which that is said.";
    WATCH_DELAY: Duration = Duration::from_millis(100), "Time after which the written invariants are looked at apart, for a user who waits.";
    TYPING_PAUSE: Duration = Duration::from_millis(400), "Time after the last edit at which the language server verifies, by default.";
    KEPT_RECIPES: usize = 2_000, "Recipes of earlier proofs that it keeps for a file.";

    // Small counterexamples
    SOFT_ROUNDS: usize = 24, "Queries for a model that meets more soft constraints.";
    SOFT_ROUNDS_ONE_BY_ONE: usize = 12, "Of those, the ones that give up a single constraint of a conflict, and not all.";
    SMALL_INTEGERS: usize = 4, "Integers from 0 that a small model prefers as labels.";
    SHRINK_STATES: usize = 150_000, "States for all of the shrinking of one run.";
    SHRINK_TRY_STATES: usize = 150, "States for one smaller input, besides those of the run in hand.";
    SHRINK_PAIRS: usize = 6, "Items up to which two are also dropped at once, since a precondition may admit them only in pairs.";
    SHRINK_ROUNDS: (usize, usize) = (2, 6), "The range of rounds when Z3 is asked for a smaller input.";

    // The interpreter
    EVALUATED_SETS: usize = 1 << 20, "Sets that one evaluation may try.";
    REACHABLE_SETS: usize = 256, "Nodes whose reachable sets it keeps.";
    RECURSION_WORK: (usize, usize) = (4_000, 100), "Subformulas for one call of an inductive predicate over labels: at least, and for each unit of the graph's size.";
    RECURSION_LIST: usize = 1_000, "Size of a list up to which such a predicate is decided of it.";
    ORACLE_QUESTIONS: usize = 16, "Questions to the oracle after which no more cases are split, since that multiplies them.";
    ORACLE_RLIMIT: u32 = 500_000, "Steps for one question.";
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

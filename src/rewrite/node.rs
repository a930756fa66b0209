//! Relations as shared expressions. A node builds its transducer when it is first asked, and keeps it from edit to edit.
//!
//! - **Formula.** Each [`Op`] is one operation of the calculus, and is documented with its notation.
//! - **Invariant.** A node never changes. Its class, its depth and the like follow from how it is written, so they are
//!   known before anything is built.
//! - **Cost.** Making a node is linear in its operands. Building it costs what its operation does in `fsm`, once.
//! - **Source.** Kaplan and Kay (1994), section 3; Beesley and Karttunen (2003), *Finite State Morphology*.

use super::embedded::Embedded;
use super::replace::{self, BatchMember};
use super::syntax::operators::{Choice, Orientation};
use super::table::{Table, tabulate};
use crate::fsm::sparse::{EDGE, Fst, Label, OTHER};
use crate::fsm::{Budget, Built, Combine, Flags, Memo, Relation, Stopped, compose_all};
use crate::source::Symbols;
use rustc_hash::FxHashSet;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Op {
    /// Any one of these, in rising order.
    Symbols(Vec<Label>),
    /// `{abc}`
    String(Vec<Label>),
    /// `A B`
    Concat(Vec<Node>),
    /// `A | B`
    Union(Vec<Node>),
    /// `A .o. B`
    Compose(Vec<Node>),
    /// `A^{least,most}`
    Repeat { operand: Node, least: u32, most: Option<u32> },
    /// `A / B`
    Ignore(Node, Node),
    /// `A & B` or `A - B`
    Product(Combine, Node, Node),
    /// `~A`
    Complement(Node),
    /// `A .x. B`
    Cross(Node, Node),
    /// `A.i`
    Inverse(Node),
    /// `A.r`
    Reverse(Node),
    /// `A.u`
    Upper(Node),
    /// `A.l`
    Lower(Node),
    /// `A .P. B`
    Priority(Node, Node),
    /// `A => L _ R`
    Restrict(Node, Vec<[Node; 2]>),
    /// `A -> B || L _ R ,, …`
    Replace(Vec<BatchMember<Node>>),
    /// `A`, passing over those of these flags that it does not name.
    Skip(Node, Vec<Label>),
    /// `A` with these flags obeyed and taken out. Each has its label and its spelling.
    Eliminate(Node, Vec<(Label, String)>),
    /// `@twolc"file"`
    TwoLevel(Embedded),
    /// A lexicon.
    Given(Given),
}

/// A relation that is read rather than built. Two are equal when they are one reading.
#[derive(Clone)]
pub struct Given(pub Arc<Relation>);

impl PartialEq for Given {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Given {}

impl Hash for Given {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

/// What is known of a relation from how it is written. Each class lies within the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum RelationClass {
    /// It only copies.
    Language,
    /// It pairs symbol with symbol.
    SameLength,
    Any,
}

/// A replace rule changed in one respect, to learn what its result depends on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Variant {
    Optional,
    /// Optional, and in any context.
    Anywhere,
    Directed(Orientation),
}

impl Variant {
    pub const DIRECTIONS: [(Variant, &str); 3] = [
        (Variant::Directed(Orientation::SIMULTANEOUS), "simultaneously (||)"),
        (Variant::Directed(Orientation::RIGHTWARD), "left to right (//)"),
        (Variant::Directed(Orientation::LEFTWARD), "right to left (\\\\)"),
    ];

    const COUNT: usize = 6;

    fn index(self) -> usize {
        match self {
            Variant::Optional => 0,
            Variant::Anywhere => 1,
            Variant::Directed(way) => 2 + usize::from(way.left_on_output) + 2 * usize::from(way.right_on_output),
        }
    }
}

#[derive(Clone)]
pub struct Node(Arc<Inner>);

struct Inner {
    op: Op,
    class: RelationClass,
    has_edge: bool,
    has_lexicon: bool,
    depth: u32,
    relation: Memo<Arc<Relation>>,
    table: Memo<Table>,
    marked: Memo<Box<Fst>>,
    variants: [Memo<Box<Relation>>; Variant::COUNT],
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Node {}

impl Hash for Node {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

impl Op {
    fn operands(&self) -> Vec<&Node> {
        match self {
            Op::Symbols(_) | Op::String(_) | Op::TwoLevel(_) | Op::Given(_) => Vec::new(),
            Op::Concat(all) | Op::Union(all) | Op::Compose(all) => all.iter().collect(),
            Op::Repeat { operand: a, .. } | Op::Complement(a) | Op::Inverse(a) | Op::Reverse(a) => vec![a],
            Op::Upper(a) | Op::Lower(a) | Op::Skip(a, _) | Op::Eliminate(a, _) => vec![a],
            Op::Ignore(a, b) | Op::Product(_, a, b) | Op::Cross(a, b) | Op::Priority(a, b) => vec![a, b],
            // The centre comes last, so that the others pair up.
            Op::Restrict(a, contexts) => contexts.iter().flatten().chain([a]).collect(),
            Op::Replace(members) => members.iter().flat_map(BatchMember::parts).collect(),
        }
    }
}

impl Node {
    /// A node that is shared with no other. `Nodes::make` gives shared ones.
    pub fn new(op: Op) -> Node {
        let operands = op.operands();
        let class = match &op {
            Op::Upper(_) | Op::Lower(_) => RelationClass::Language,
            Op::Cross(a, b) if a.length().is_some() && a.length() == b.length() => RelationClass::SameLength,
            Op::Given(given) if given.0.is_language() => RelationClass::Language,
            Op::Cross(..) | Op::Replace(_) | Op::TwoLevel(_) | Op::Given(_) => RelationClass::Any,
            _ => operands.iter().map(|node| node.class()).max().unwrap_or(RelationClass::Language),
        };
        let has_edge = match &op {
            Op::Symbols(labels) | Op::String(labels) => labels.contains(&EDGE),
            // A rule uses up the edges of its contexts, and a complement holds only strings with none.
            Op::Replace(_) | Op::Restrict(..) | Op::Complement(_) => false,
            _ => operands.iter().any(|node| node.has_edge()),
        };
        let has_lexicon = matches!(op, Op::Given(_)) || operands.iter().any(|node| node.has_lexicon());
        let depth = operands.iter().map(|node| node.depth() + 1).max().unwrap_or(0);
        Node(Arc::new(Inner {
            op,
            class,
            has_edge,
            has_lexicon,
            depth,
            relation: Memo::default(),
            table: Memo::default(),
            marked: Memo::default(),
            variants: Default::default(),
        }))
    }

    pub fn op(&self) -> &Op {
        &self.0.op
    }

    pub fn class(&self) -> RelationClass {
        self.0.class
    }

    /// Whether `.#.` stands in it outside any context.
    pub fn has_edge(&self) -> bool {
        self.0.has_edge
    }

    pub fn has_lexicon(&self) -> bool {
        self.0.has_lexicon
    }

    /// The labels that some of these nodes spell, perhaps more than once.
    pub fn labels(mut pending: Vec<&Node>) -> Vec<Label> {
        let mut seen = FxHashSet::default();
        let mut labels = Vec::new();
        while let Some(node) = pending.pop() {
            if !seen.insert(Arc::as_ptr(&node.0)) {
                continue;
            }
            match node.op() {
                Op::Symbols(own) | Op::String(own) => labels.extend(own),
                Op::TwoLevel(grammar) => labels.extend(grammar.labels()),
                op => pending.extend(op.operands()),
            }
        }
        labels
    }

    /// How deeply building recurses. Callers bound it.
    pub fn depth(&self) -> u32 {
        self.0.depth
    }

    /// The symbols, if it is plainly a choice of single ones.
    pub fn as_symbols(&self) -> Option<&[Label]> {
        match self.op() {
            Op::Symbols(labels) if labels != &[OTHER] => Some(labels),
            _ => None,
        }
    }

    pub fn is_empty_string(&self) -> bool {
        matches!(self.op(), Op::String(labels) if labels.is_empty())
    }

    /// The length of all its strings, if it is plainly one.
    fn length(&self) -> Option<usize> {
        match self.op() {
            Op::Symbols(_) => Some(1),
            Op::String(labels) => Some(labels.len()),
            _ => None,
        }
    }

    /// Its transducer, if that has been built.
    pub fn built(&self) -> Option<&Arc<Relation>> {
        self.0.relation.built()
    }

    pub fn relation(&self, budget: &Budget) -> Result<&Arc<Relation>, Stopped> {
        self.0.relation.get(|| self.build(budget).map(Arc::new))
    }

    fn build(&self, budget: &Budget) -> Built {
        budget.alive()?;
        let mut all: Vec<&Relation> = Vec::new();
        for operand in self.op().operands() {
            all.push(operand.relation(budget)?);
        }
        match self.op() {
            Op::Symbols(labels) => Ok(Relation::one_of(labels)),
            Op::String(labels) => Ok(Relation::string(labels)),
            Op::Concat(_) => Relation::concat(&all, budget),
            Op::Union(_) => Relation::union(&all, budget),
            Op::Compose(_) => compose_all(&all, budget),
            Op::Repeat { least, most, .. } => all[0].repeat(*least, *most, budget),
            Op::Ignore(..) => all[0].ignore(all[1], budget),
            Op::Product(how, ..) => all[0].product(*how, all[1], budget),
            Op::Complement(_) => all[0].complement(budget),
            Op::Cross(..) => all[0].cross(all[1], budget),
            Op::Inverse(_) => all[0].inverse(budget),
            Op::Reverse(_) => all[0].reverse(budget),
            Op::Upper(_) => all[0].side(true, budget),
            Op::Lower(_) => all[0].side(false, budget),
            Op::Priority(..) => all[0].priority_union(all[1], budget),
            Op::Restrict(..) => all[all.len() - 1].restricted(all.as_chunks().0, budget),
            Op::Replace(_) => replace::compile(&self.members(budget)?, budget),
            Op::Skip(_, flags) => all[0].skipping(flags, budget),
            Op::Eliminate(_, flags) => {
                all[0].eliminating(Flags::of(flags.iter().map(|(label, text)| (*label, &**text))), budget)
            }
            Op::TwoLevel(stage) => stage.relation(budget),
            Op::Given(given) => Ok(Relation::clone(&given.0)),
        }
    }

    /// The parts of a replace rule. Anything else has none.
    fn members(&self, budget: &Budget) -> Result<Vec<BatchMember<&Relation>>, Stopped> {
        let Op::Replace(members) = self.op() else { return Ok(Vec::new()) };
        members.iter().map(|member| member.try_map(|node| node.relation(budget).map(|relation| &**relation))).collect()
    }

    pub fn built_table(&self) -> Option<&Table> {
        self.0.table.built()
    }

    pub fn table(&self, symbols: &Symbols, budget: &Budget) -> Result<&Table, Stopped> {
        self.0.table.get(|| tabulate(self.relation(budget)?, symbols, budget))
    }

    pub fn is_replace_rule(&self) -> bool {
        matches!(self.op(), Op::Replace(_))
    }

    /// Whether it is a replace rule, or a composition that starts with one.
    pub fn rewrites(&self) -> bool {
        match self.op() {
            Op::Compose(all) => all.first().is_some_and(Node::rewrites),
            Op::Skip(rule, _) => rule.rewrites(),
            _ => self.is_replace_rule(),
        }
    }

    /// A replace rule's transducer with its matches marked.
    pub fn marked(&self, budget: &Budget) -> Result<&Fst, Stopped> {
        let build = || replace::marked(&self.members(budget)?, budget).map(Box::new);
        self.0.marked.get(build).map(|fst| &**fst)
    }

    /// What a replace rule would be if it were changed so.
    pub fn variant(&self, variant: Variant, budget: &Budget) -> Result<&Relation, Stopped> {
        let build = || {
            let empty = Relation::string(&[]);
            let changed = self.members(budget)?.into_iter().map(|member| match variant {
                Variant::Optional => BatchMember { choice: Choice::Optional, ..member },
                Variant::Anywhere => {
                    BatchMember { choice: Choice::Optional, repeats: false, contexts: vec![[&empty; 2]], ..member }
                }
                Variant::Directed(orientation) => BatchMember { orientation, ..member },
            });
            replace::compile(&changed.collect::<Vec<_>>(), budget).map(Box::new)
        };
        self.0.variants[variant.index()].get(build).map(|relation| &**relation)
    }
}

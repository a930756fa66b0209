//! Relations as shared expressions. A node builds its transducer when it is first asked, and keeps it from edit to edit.
//!
//! - **Formula.** Each [`Op`] is one operation of the calculus, and is documented with its notation.
//! - **Invariant.** A node never changes. Whether it is a language, its depth and the like follow from how it is written, so they are
//!   known before anything is built.
//! - **Cost.** Making a node is linear in its operands. Building it costs what its operation does in `fsm`, once.
//! - **Source.** Kaplan and Kay (1994), section 3; Beesley and Karttunen (2003), *Finite State Morphology*.

use super::embedded::Embedded;
use super::operation::Operation;
use super::replace::{self, BatchMember};
use super::syntax::operators::{Choice, Orientation};
use super::table::{Table, tabulate};
use crate::fsm::sparse::{EDGE, Fst, Label, OTHER};
use crate::fsm::{Budget, Built, Combine, Memo, Relation, Stopped, compose_all};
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
    Repeat {
        operand: Node,
        least: u32,
        most: Option<u32>,
    },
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
    Apply(Operation, Vec<Node>),
    /// `@twolc"file"`
    TwoLevel(Embedded),
    /// The same, only for the strings that `above` writes. It passes over those of `flags` that it does not name.
    TwoLevelBelow {
        grammar: Embedded,
        above: Node,
        flags: Vec<Label>,
    },
    /// A lexicon, or another network from a file.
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
    is_language: bool,
    has_edge: bool,
    has_lexicon: bool,
    has_rule: bool,
    has_weight: bool,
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
            Op::Concat(all) | Op::Union(all) | Op::Compose(all) | Op::Apply(_, all) => all.iter().collect(),
            Op::Repeat { operand: a, .. } | Op::Complement(a) | Op::Inverse(a) | Op::Reverse(a) => vec![a],
            Op::Upper(a) | Op::Lower(a) | Op::Skip(a, _) | Op::TwoLevelBelow { above: a, .. } => vec![a],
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
        let of_languages = operands.iter().all(|node| node.is_language());
        let is_language = match &op {
            Op::Upper(_) | Op::Lower(_) => true,
            Op::Product(Combine::OnlyFirst, a, _) => a.is_language(),
            Op::Given(given) => given.0.is_language(),
            Op::Apply(operation, _) => operation.gives_language().unwrap_or(of_languages),
            Op::Cross(..) | Op::Replace(_) | Op::TwoLevel(_) | Op::TwoLevelBelow { .. } => false,
            _ => of_languages,
        };
        let has_edge = match &op {
            Op::Symbols(labels) | Op::String(labels) => labels.contains(&EDGE),
            // A rule uses up the edges of its contexts, and a complement holds only strings with none.
            Op::Replace(_) | Op::Restrict(..) | Op::Complement(_) => false,
            Op::Product(Combine::OnlyFirst, a, _) => a.has_edge(),
            Op::Product(Combine::Both, a, b) => a.has_edge() && b.has_edge(),
            Op::Apply(Operation::Rename { symbol: EDGE, .. }, _) => false,
            _ => operands.iter().any(|node| node.has_edge()),
        };
        let has_lexicon = matches!(op, Op::Given(_))
            || (!matches!(op, Op::TwoLevelBelow { .. }) && operands.iter().any(|node| node.has_lexicon()));
        let is_rule = matches!(op, Op::Replace(_) | Op::Restrict(..) | Op::TwoLevel(_) | Op::TwoLevelBelow { .. });
        let has_rule = is_rule || operands.iter().any(|node| node.has_rule());
        let has_weight = match &op {
            Op::Given(given) => given.0.fst.is_weighted(),
            Op::Apply(Operation::Weighted(_), _) => true,
            _ => operands.iter().any(|node| node.has_weight()),
        };
        let depth = operands.iter().map(|node| node.depth() + 1).max().unwrap_or(0);
        Node(Arc::new(Inner {
            op,
            is_language,
            has_rule,
            has_weight,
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

    /// Whether it only copies, as far as that shows in how it is written.
    pub fn is_language(&self) -> bool {
        self.0.is_language
    }

    pub fn has_weight(&self) -> bool {
        self.0.has_weight
    }

    pub fn has_rule(&self) -> bool {
        self.0.has_rule
    }

    /// Whether `.#.` stands in it outside any context.
    pub fn has_edge(&self) -> bool {
        self.0.has_edge
    }

    pub fn has_lexicon(&self) -> bool {
        self.0.has_lexicon
    }

    /// The symbols that some of these nodes name, in rising order. Those of networks from files are left out.
    pub fn spelled(nodes: Vec<&Node>) -> Vec<Label> {
        Node::gather(nodes, |op| !matches!(op, Op::Given(_)))
    }

    /// All the symbols that its relation can know, in rising order.
    pub fn sigma(&self) -> Vec<Label> {
        Node::gather(vec![self], |_| true)
    }

    /// The symbols of the lexicons and other networks that these expressions read from files, in rising order.
    pub fn given(nodes: Vec<&Node>) -> Vec<Label> {
        Node::gather(nodes, |op| matches!(op, Op::Given(_)))
    }

    /// The symbols of the operations that count, in these nodes and all below them.
    fn gather(mut pending: Vec<&Node>, counts: fn(&Op) -> bool) -> Vec<Label> {
        let mut seen = FxHashSet::default();
        let mut labels = Vec::new();
        while let Some(node) = pending.pop() {
            if !seen.insert(Arc::as_ptr(&node.0)) {
                continue;
            }
            match node.op() {
                op if !counts(op) => {}
                Op::Symbols(own) | Op::String(own) => labels.extend(own),
                Op::TwoLevel(grammar) | Op::TwoLevelBelow { grammar, .. } => labels.extend(grammar.labels()),
                Op::Given(given) => labels.extend(&given.0.sigma),
                Op::Apply(operation, _) => labels.extend(operation.labels()),
                _ => {}
            }
            pending.extend(node.op().operands());
        }
        Relation::string(&labels).sigma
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
        let roomier = budget.roomier();
        let budget = if self.op().operands().iter().any(|node| node.has_lexicon()) { &roomier } else { budget };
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
            Op::Apply(operation, _) => operation.build(&all, budget),
            Op::TwoLevelBelow { grammar, flags, .. } => grammar.relation_below(all[0], flags, budget),
            Op::TwoLevel(stage) => stage.relation(budget),
            Op::Given(given) => Ok(Relation::clone(&given.0)),
        }
    }

    /// The parts of a replace rule. Anything else has none.
    fn members(&self, budget: &Budget) -> Result<Vec<BatchMember<&Relation>>, Stopped> {
        let Op::Replace(members) = self.op() else { return Ok(Vec::new()) };
        let mut all = Vec::new();
        // What must become a string of the empty language cannot stand there at all.
        let mut forbidden = Vec::new();
        for member in members {
            let built = member.try_map(|node| node.relation(budget).map(|relation| &**relation))?;
            let changes = match member.mapping.op() {
                _ if member.choice != Choice::Obligatory => &[],
                Op::Union(changes) => &changes[..],
                _ => std::slice::from_ref(&member.mapping),
            };
            for change in changes {
                if let Op::Cross(matched, _) = change.op()
                    && change.relation(budget)?.fst.is_empty()
                {
                    let mapping = &**matched.relation(budget)?;
                    forbidden.push(BatchMember { mapping, choice: Choice::Forbidden, ..built.clone() });
                }
            }
            all.push(built);
        }
        all.append(&mut forbidden);
        Ok(all)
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
            Op::Skip(rule, _) | Op::Inverse(rule) | Op::Reverse(rule) => rule.rewrites(),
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

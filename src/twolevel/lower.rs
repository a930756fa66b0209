//! From written expressions to languages over the feasible pairs.
//!
//! - **Formula.** The context `L _ R` is the places `?* L ◇ R ?*`. An instance's places are the union of its contexts,
//!   less the union of its exceptions. `\A` is `? - A`, `$A` is `?* A ?*`, and `$.A` is `$A - [?* A ?* A ?*]`.
//! - **Invariant.** A pair is one letter, even with a zero on one side. So every expression is a language, and has a
//!   complement and intersections.
//! - **Cost.** Linear in the text of each instance, with one pass over the alphabet for each distinct pair expression.
//!   No automaton is built.
//! - **Source.** The paper, section 4.1, and Kaplan and Kay (1994), *Regular models of phonological rule systems*,
//!   sections 3.3 and 7. The treatment of diacritics is hfst-twolc's.

use super::instances::Bindings;
use super::select::Selector;
use super::syntax::{self, Binary, Body, ChainLink, Expr, Shape, Syntax, Term, Unary, escape};
use super::{Centre, Context, Instance, Operand, Scope};
use crate::fsm::{ClassMap, Combine, Lang, Letter, LetterSet, Pool};
use crate::source::{Code, Diagnostic, Options, Source, Symbol, nearest, or_report};
use rustc_hash::FxHashMap;

/// Building an automaton recurses once for each level, definitions included.
const MAX_DEPTH: u32 = 1000;

pub type Lowered<T> = Result<T, Box<Diagnostic>>;

/// The language of a definition or a pair expression.
#[derive(Clone)]
struct Denotation {
    lang: Lang,
    /// The diacritics that it mentions.
    mentions: LetterSet,
}

pub struct Lowerer<'a> {
    source: &'a Source,
    syntax: &'a Syntax,
    selector: Selector<'a>,
    pub pool: &'a mut Pool,
    /// Each definition so far; missing if it has an error.
    definitions: Vec<Option<Denotation>>,
    /// Each pair expression as it was at its first use, which is how hfst-twolc remembers it.
    terms: FxHashMap<(Operand, Operand), Denotation>,
    /// The diacritics that have stood alone so far. From then on, open sides take them in.
    awake: LetterSet,
    /// The diacritics that the definition or instance in hand has mentioned so far.
    mentions: LetterSet,
    /// In a multi-tape grammar, what a term that names no definition matches.
    pub tuples: Option<TupleMatcher<'a>>,
}

pub type TupleMatcher<'a> = &'a dyn Fn(&Term, Scope) -> Lowered<LetterSet>;

impl<'a> Lowerer<'a> {
    pub fn new(source: &'a Source, syntax: &'a Syntax, selector: Selector<'a>, pool: &'a mut Pool) -> Self {
        Lowerer {
            source,
            syntax,
            selector,
            pool,
            definitions: Vec::new(),
            terms: FxHashMap::default(),
            awake: LetterSet::default(),
            mentions: LetterSet::default(),
            tuples: None,
        }
    }

    pub fn definitions(&mut self, problems: &mut Vec<Diagnostic>) {
        for (at, definition) in self.syntax.definitions.iter().enumerate() {
            self.mentions = LetterSet::default();
            let scope = self.selector.names.in_definition(at);
            let lang = definition.body.as_ref().and_then(|body| or_report(self.expr(body, scope), problems));
            self.definitions.push(lang.map(|lang| Denotation { lang, mentions: self.mentions.clone() }));
        }
    }

    pub fn into_definitions(self) -> Vec<Option<Lang>> {
        self.definitions.into_iter().map(|definition| Some(definition?.lang)).collect()
    }

    pub fn instance(&mut self, body: &Body, bindings: Bindings) -> Lowered<Instance> {
        self.mentions = LetterSet::default();
        let scope = self.selector.names.in_rule(&bindings);
        let centre = self.centre(&body.centre, scope)?;
        let (contexts, mut places) = self.contexts(&body.contexts, scope)?;
        let mut exceptions = Vec::new();
        if !body.exceptions.is_empty() {
            let (lowered, excepted) = self.contexts(&body.exceptions, scope)?;
            exceptions = lowered;
            places = self.pool.product(Combine::OnlyFirst, places, excepted);
        }
        Ok(Instance {
            bindings,
            centre,
            contexts: contexts.into(),
            exceptions: exceptions.into(),
            places,
            mentions: self.mentions.clone(),
        })
    }

    fn centre(&mut self, centre: &syntax::Centre, scope: Scope) -> Lowered<Centre> {
        let alphabet = self.selector.alphabet;
        let terms = match centre {
            syntax::Centre::Pairs(terms) => terms,
            syntax::Centre::Strings(expr) => {
                let strings = self.expr(expr, scope)?;
                // Any pair may stand for another with its lexical symbol, and an insertion may be left out.
                let lexical_sides = (0..alphabet.len()).map(|letter| alphabet.pair(letter).lexical.index());
                let groups = ClassMap::from_keys(lexical_sides, alphabet.symbols.len());
                let insertions = alphabet.with_lexical(Symbol::ZERO).iter().copied().collect();
                let same_input = self.pool.widen(strings.clone(), groups, insertions);
                return Ok(Centre::Strings {
                    rivals: self.pool.product(Combine::OnlyFirst, same_input, strings.clone()),
                    strings,
                });
            }
        };
        let mut letters: Vec<Letter> = Vec::new();
        for term in terms {
            let (lexical, surface) = scope.term(term);
            self.refuse_definition(
                term,
                scope,
                "cannot be a centre",
                "put it in `<[ ]>` and use a long arrow such as <==>",
            )?;
            if lexical != Operand::Symbol(Symbol::BOUNDARY) {
                let Denotation { lang, mentions } = self.selection(lexical, surface);
                let unseen = alphabet.diacritics.minus(&mentions);
                if let Some(selected) = lang.as_letters() {
                    letters.extend(selected.iter().filter(|&letter| !unseen.contains(letter)));
                }
            }
        }
        Ok(Centre::Letters(letters))
    }

    /// Each context, and the union of their places.
    pub fn contexts(&mut self, written: &[syntax::Context], scope: Scope) -> Lowered<(Vec<Context>, Lang)> {
        let mut contexts = Vec::with_capacity(written.len());
        for context in written {
            let left = self.items(context.left.items(), scope)?;
            let right = self.items(context.right.items(), scope)?;
            contexts.push(Context { places: self.pool.places(&left, &right), left, right });
        }
        let places = self.pool.any_place(contexts.iter().map(|context| context.places.clone()).collect());
        Ok((contexts, places))
    }

    fn items(&mut self, items: &[Expr], scope: Scope) -> Lowered<Vec<Lang>> {
        items.iter().map(|item| self.expr(item, scope)).collect()
    }

    fn expr(&mut self, expr: &Expr, scope: Scope) -> Lowered<Lang> {
        let lang = match &expr.shape {
            Shape::Term(term) => return self.term(term, scope),
            Shape::Sequence(items) => {
                let items = self.items(items, scope)?;
                self.pool.concat(items)
            }
            Shape::Unary(unary, inner) => {
                let inner = self.expr(inner, scope)?;
                self.unary(*unary, inner)
            }
            Shape::Chain(first, rest) => {
                let outer = std::mem::take(&mut self.mentions);
                let lang = self.chain(first, rest, scope)?;
                self.mentions.add(&outer);
                lang
            }
        };
        within_depth(lang, expr)
    }

    /// `self.mentions` must start empty.
    fn chain(&mut self, first: &Expr, rest: &[ChainLink], scope: Scope) -> Lowered<Lang> {
        let mut alternatives = vec![self.expr(first, scope)?];
        for ChainLink { binary, operand, .. } in rest {
            let mentioned = self.mentions.clone();
            let right = self.expr(operand, scope)?;
            if *binary == Binary::Union {
                alternatives.push(right);
                continue;
            }
            let left = self.pool.union(std::mem::take(&mut alternatives));
            let joined = match binary {
                Binary::Ignore => {
                    // In hfst-twolc, `?` and `\` before a `/` do not match a diacritic that only comes after it.
                    let left = self.without(left, self.mentions.minus(&mentioned));
                    self.pool.ignore(left, right)
                }
                Binary::Intersection => self.pool.product(Combine::Both, left, right),
                _ => self.pool.product(Combine::OnlyFirst, left, right),
            };
            alternatives.push(within_depth(joined, operand)?);
        }
        Ok(self.pool.union(alternatives))
    }

    /// The strings of `lang` that hold none of `letters`.
    fn without(&mut self, lang: Lang, letters: LetterSet) -> Lang {
        if letters.is_empty() {
            return lang;
        }
        let letters = self.pool.letters(letters);
        let holding = self.unary(Unary::Contains, letters);
        self.pool.product(Combine::OnlyFirst, lang, holding)
    }

    fn unary(&mut self, unary: Unary, inner: Lang) -> Lang {
        let pool = &mut *self.pool;
        match unary {
            Unary::Group => inner,
            Unary::Optional => pool.optional(inner),
            Unary::Star => pool.star(inner),
            Unary::Plus => pool.plus(inner),
            Unary::Repeat { least, most } => pool.repeat(inner, least, most),
            Unary::Complement => pool.complement(inner),
            Unary::OtherLetter => {
                let any = pool.any_letter();
                pool.product(Combine::OnlyFirst, any, inner)
            }
            Unary::Contains | Unary::ContainsOnce => {
                let rest = pool.anything();
                let once = pool.concat(vec![rest.clone(), inner.clone(), rest.clone()]);
                if unary == Unary::Contains {
                    return once;
                }
                let twice = pool.concat(vec![rest.clone(), inner.clone(), rest.clone(), inner, rest]);
                pool.product(Combine::OnlyFirst, once, twice)
            }
        }
    }

    fn term(&mut self, term: &Term, scope: Scope) -> Lowered<Lang> {
        const ZERO: Operand = Operand::Symbol(Symbol::ZERO);
        let Denotation { lang, mentions } = match scope.term(term) {
            (ZERO, ZERO) => return Ok(self.pool.empty_string()),
            (Operand::Definition(at), other) if other == Operand::Definition(at) => match self.definitions.get(at) {
                Some(Some(definition)) => definition.clone(),
                Some(None) => {
                    let name = self.syntax.definitions[at].name.span;
                    let message = format!("the definition {} has an error", self.source.get(name));
                    return Err(Diagnostic::syntax(term.span(), message).related(name, "defined here").into());
                }
                // A definition that names itself.
                None => return Ok(self.pool.letters(LetterSet::default())),
            },
            (lexical, surface) => {
                if let Some(tuples) = self.tuples {
                    return Ok(self.pool.letters(tuples(term, scope)?));
                }
                let selection = self.selection(lexical, surface);
                if selection.lang.as_letters().is_some_and(LetterSet::is_empty) {
                    self.refuse_definition(term, scope, "cannot be one side of a pair", "make it a set")?;
                    return Err(self.empty_pair_set(term, scope).into());
                }
                selection
            }
        };
        self.mentions.add(&mentions);
        Ok(lang)
    }

    /// What a pair expression matches.
    fn selection(&mut self, lexical: Operand, surface: Operand) -> Denotation {
        const ANY: Operand = Operand::Symbol(Symbol::ANY);
        let entry = self.terms.entry((lexical, surface)).or_insert_with(|| {
            let mut letters = self.selector.letters(lexical, surface);
            let mut mentions = letters.and(&self.selector.alphabet.diacritics);
            match (lexical, surface) {
                (ANY, ANY) => mentions = self.awake.clone(),
                (ANY, side) | (side, ANY) => mentions.add(&self.awake.and(&self.selector.diacritics(side).collect())),
                (Operand::Symbol(_), _) if lexical == surface => self.awake.add(&mentions),
                _ => {}
            }
            letters.add(&mentions);
            Denotation { lang: self.pool.letters(letters), mentions }
        });
        entry.clone()
    }

    fn refuse_definition(&self, term: &Term, scope: Scope, why: &str, help: &str) -> Lowered<()> {
        for word in [term.lexical, term.surface] {
            if let Operand::Definition(at) = scope.word(&word) {
                let name = self.source.get(self.syntax.definitions[at].name.span);
                return Err(Diagnostic::syntax(word.span, format!("{name} is a definition and {why}"))
                    .help(help)
                    .into());
            }
        }
        Ok(())
    }

    fn empty_pair_set(&self, term: &Term, scope: Scope) -> Diagnostic {
        let text = self.source.get(term.span());
        let problem = |message: String| Diagnostic::new(Code::EmptyPairSet, term.span(), message);
        for word in [term.lexical, term.surface] {
            let Operand::Symbol(symbol) = scope.word(&word) else { continue };
            let spelling = self.syntax.symbols.get(symbol);
            if symbol == Symbol::BOUNDARY {
                return problem(format!("a bare # matches nothing on the surface side of `{text}`"))
                    .help("write %# for the symbol")
                    .fix(word.span, "%#");
            }
            if self.selector.alphabet.adopt(&self.syntax.symbols, symbol).is_none() {
                let problem = problem(format!("{spelling} is not defined, so `{text}` matches no pair"));
                return match nearest(spelling, self.syntax.known_words(self.selector.alphabet)) {
                    // A name is known with its escapes, and a symbol without.
                    Some(near) if near.contains('%') => problem.near_help(word.span, near),
                    Some(near) => problem.near_help(word.span, &escape(near, &Options::default())),
                    None => problem.help("define it as a set, or declare a pair for it in the Alphabet"),
                };
            }
        }
        problem(format!("`{text}` matches no feasible pair")).help("declare a pair that fits it in the Alphabet")
    }
}

fn within_depth(lang: Lang, expr: &Expr) -> Lowered<Lang> {
    if lang.depth() <= MAX_DEPTH {
        return Ok(lang);
    }
    let message = format!(
        "with its definitions written out, the expression is nested more deeply than the limit of {MAX_DEPTH} levels"
    );
    Err(Diagnostic::new(Code::Limit, expr.span, message).into())
}

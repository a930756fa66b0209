//! The workspace with no terminal: what an edit recompiles, what goes stale, and what is remembered.

use super::*;
use crate::fsm::Budget;
use crate::source::{RuleId, Source};
use crate::twolevel::Compiler;

const TEXT: &str = r#"Alphabet a e k m n p t N:n ;
Sets Vowel = a e ; Labial = p m ;
Definitions Open = Vowel t ;
Rules
"Place" N:m <=> _ Labial: ;
"Loss" k:0 <=> Open _ ;
"More loss" k:0 <=> n _ ;
"Voicing" t:d <=> e _ e ;
"#;

impl Workspace {
    pub fn settle(&mut self) -> &mut Self {
        while !self.is_idle() {
            let event = self.events().recv_timeout(Duration::from_secs(60)).expect("a worker reports");
            self.apply(event);
        }
        self
    }

    fn text(&self) -> &str {
        self.grammar().text()
    }

    fn retype(&mut self, text: String) {
        self.edit(DocumentId::GRAMMAR, text, 0);
    }

    fn rule_status(&self, rule: RuleId) -> &Status {
        self.board.status(self.board.panels()[rule].id()).unwrap()
    }

    fn table(&self, id: Id) -> Arc<crate::fsm::Dfa> {
        self.board.automaton(id).unwrap().whole.table().unwrap().0.clone()
    }

    fn replace(&mut self, old: &str, new: &str) -> &mut Self {
        assert!(self.text().contains(old), "{old}");
        self.retype(self.text().replacen(old, new, 1));
        self.settle()
    }

    fn id(&self, name: &str) -> Id {
        self.board.panels().iter().find(|panel| panel.name() == name).unwrap().id()
    }

    fn stale(&self) -> Vec<String> {
        let stale = |id| match self.board.status(id)? {
            Status::Stale(why) => Some(format!("{}: {why}", self.board.name(id))),
            _ => None,
        };
        self.board.all_ids().into_iter().filter_map(stale).collect()
    }

    fn gives(&mut self, word: &str) -> Vec<String> {
        self.add_probe(TestMode::Generate, word);
        self.settle().testing.probes().last().unwrap().found().unwrap().texts()
    }

    fn join(&mut self, name: &str, members: &[Id]) -> Id {
        let id = self.intersect(name, members.into()).unwrap();
        assert_eq!(self.settle().board.status(id), Some(&Status::Ready));
        id
    }
}

fn left_conflicts(way: &str) -> OptionChoice {
    OptionChoice { name: "left-conflicts", value: Some(way.into()) }
}

fn open(text: &str, is_manual: bool) -> Workspace {
    let mut workspace = Workspace::new(Document::unnamed("g.twolc", text), Overrides::default());
    workspace.settle().configure(is_manual, &[]).unwrap();
    workspace.settle();
    workspace
}

#[test]
fn manual_mode_marks_what_depends_on_an_edit_and_says_why() {
    assert_eq!(open(TEXT, true).replace("p m ;", "p ;").stale(), ["Place: Labial changed"]);
    assert_eq!(open(TEXT, true).replace("e _ e", "a _ e").stale(), ["Voicing: edited"]);
    assert_eq!(
        open(TEXT, true).replace("<=> n _", "<=> m _").stale(),
        ["Loss: More loss changed", "More loss: edited"]
    );
    assert_eq!(open(TEXT, true).replace("a e ;", "a ;").stale(), ["Loss: Vowel changed", "More loss: Loss changed"]);
    assert_eq!(open(TEXT, true).replace("Vowel t", "Vowel p").stale()[0], "Loss: Open changed");
    assert!(open(TEXT, true).replace("Rules", "! A comment\nRules").stale().is_empty());
    let stale = open(TEXT, true).replace("N:n", "N:n k:g").stale();
    assert!(stale.len() == 4 && stale.iter().all(|why| why.ends_with("new pair k:g")), "{stale:?}");
}

#[test]
fn stale_results_say_so_until_the_rule_is_recompiled() {
    let mut workspace = open(TEXT, true);
    assert_eq!(workspace.replace("e _ e", "a _ e").gives("ate"), ["ate"]);
    assert_eq!(workspace.testing.caveat(), Some("stale: Voicing"));
    workspace.recompile(&[workspace.id("Voicing")]);
    assert_eq!(workspace.settle().gives("ate"), ["ade"]);
    assert_eq!(workspace.testing.caveat(), None);
}

#[test]
fn live_mode_recompiles_what_an_edit_touches_and_nothing_else() {
    let mut workspace = open(TEXT, false);
    let automata = |workspace: &Workspace| -> Vec<_> {
        workspace.board.all_ids().into_iter().map(|id| workspace.table(id)).collect()
    };
    let before = automata(&workspace);
    let after = automata(workspace.replace("a e ;", "a ;"));
    assert_eq!(
        before.iter().zip(&after).map(|(a, b)| Arc::ptr_eq(a, b)).collect::<Vec<_>>(),
        [true, false, false, true]
    );
    assert_eq!(
        workspace.board.panels()[1].change().unwrap().text(),
        "different: now accepts `e t k`, now rejects `e t k:0`"
    );
}

#[test]
fn an_intersection_goes_stale_unless_the_change_is_equivalent() {
    let mut workspace = open(TEXT, false);
    let inner = workspace.join("Inner", &[workspace.id("Place"), workspace.id("Voicing")]);
    let outer = workspace.join("Outer", &[inner, workspace.id("Loss")]);
    assert!(workspace.replace("e _ e", "[ e | e e ] _ e").stale().is_empty());
    assert_eq!(workspace.board.panels()[3].change().unwrap().text(), "equivalent");
    assert_eq!(workspace.replace("_ e ;", "_ a ;").stale(), ["Inner: Voicing changed", "Outer: Inner is stale"]);
    workspace.select(&[outer]);
    assert_eq!(workspace.gives("eta"), ["eta"]);
    assert!(workspace.testing.caveat().unwrap().contains("stale: Outer"));
    workspace.recompile(&[outer]);
    assert!(workspace.settle().stale().is_empty());
    assert_eq!(workspace.gives("eta"), ["eda"]);
}

#[test]
fn a_rule_keeps_its_panel_when_renamed_moved_or_commented_out() {
    let mut workspace = open(TEXT, false);
    let id = workspace.id("Voicing");
    let line = "\"Lenition\" t:d <=> e _ e ;\n";
    let place = workspace.id("Place");
    workspace.replace("N:n", "N:n t:d").join("Both", &[place, id]);
    workspace.select(&[id]);
    workspace.replace("Voicing", "Lenition");
    workspace.retype(workspace.text().replace(line, "").replace("Rules\n", &format!("Rules\n{line}")));
    assert_eq!(
        (workspace.settle().board.panels()[0].id(), workspace.board.selection(), workspace.stale()),
        (id, vec![id], vec![])
    );
    assert_eq!(workspace.replace("\"Lenition", "! \"Lenition").stale(), ["Both: Lenition is gone"]);
    assert!(workspace.replace("! \"Lenition", "\"Lenition").stale().is_empty());
    assert_eq!(workspace.board.selection(), [id]);
}

#[test]
fn rules_of_one_name_have_their_own_panels() {
    let mut workspace = open(&TEXT.replace("Voicing", "Place"), true);
    let ids = workspace.board.all_ids();
    workspace.replace("e _ e", "a _ e");
    assert_eq!((workspace.board.all_ids(), workspace.board.status(ids[0])), (ids, Some(&Status::Ready)));
}

#[test]
fn a_broken_rule_is_tested_in_its_last_good_version() {
    let mut workspace = open(TEXT, false);
    assert_eq!(workspace.replace("e _ e", "e _ [ e").gives("ete"), ["ede"]);
    assert!(matches!(workspace.rule_status(RuleId::new(3)), Status::Failed(why) if why.starts_with("line 8")));
    assert_eq!(workspace.testing.caveat(), Some("last good version of Voicing"));
}

#[test]
fn deleting_drops_the_automaton_and_not_the_text() {
    let mut workspace = open(TEXT, false);
    let id = workspace.id("Voicing");
    let both = workspace.join("Both", &workspace.board.all_ids());
    workspace.delete(both);
    workspace.delete(id);
    assert_eq!(workspace.settle().gives("ete"), ["ede", "ete"]);
    assert_eq!(
        (workspace.text(), workspace.board.status(id), workspace.board.status(both)),
        (TEXT, Some(&Status::Uncompiled), None)
    );
}

#[test]
fn an_intersection_can_be_cancelled() {
    let rules: String = (0..30).map(|n| format!("\"r{n}\" e{n}:x => s{n} ?* _ ;\n")).collect();
    let mut workspace = open(&format!("Alphabet a ; Rules {rules}"), false);
    let id = workspace.intersect("All", workspace.board.all_ids()).unwrap();
    while workspace.board.intersections()[0].progress().is_none() {
        let event = workspace.events().recv().unwrap();
        workspace.apply(event);
    }
    workspace.cancel_intersection(id);
    assert_eq!(workspace.settle().board.status(id), Some(&Status::Uncompiled));
}

fn reopen(path: &std::path::Path) -> Workspace {
    let mut workspace = Workspace::new(Document::open(path, None, "").unwrap(), Overrides::default());
    workspace.settle();
    workspace
}

#[test]
fn the_workspace_file_appears_once_there_is_something_to_keep() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("g.twolc");
    let kept = folder.path().join("g.twolc.workspace.toml");
    std::fs::write(&path, TEXT).unwrap();
    let mut first = reopen(&path);
    assert!(!kept.exists());
    let both = first.join("Both", &[first.id("Place"), first.id("Voicing")]);
    first.select(&[both]);
    first.configure(true, &[left_conflicts("resolve")]).unwrap();
    first.settle().gives("aNp");
    let second = reopen(&path);
    assert_eq!(second.board.intersections()[0].members(), [second.id("Place"), second.id("Voicing")]);
    assert_eq!((second.board.selection().len(), second.board.is_manual()), (1, true));
    assert_eq!(second.board.plan().unwrap().options().left_conflicts, crate::source::Handling::Resolve);
    assert_eq!(second.testing.probes()[0].found().unwrap().texts(), ["amp"]);
}

#[test]
fn a_damaged_or_newer_workspace_file_is_reported_and_left_alone() {
    for (content, cause) in
        [("version = 1\nselected = [", "workspace.toml:2:"), ("version = 99\nnew = 1", "newer twolab")]
    {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("g.twolc");
        let kept = folder.path().join("g.twolc.workspace.toml");
        std::fs::write(&path, TEXT).and_then(|()| std::fs::write(&kept, content)).unwrap();
        let mut workspace = reopen(&path);
        assert_eq!(workspace.gives("aNp"), ["amp"]);
        assert!(workspace.notices[0].contains(cause), "{:?}", workspace.notices);
        assert_eq!(std::fs::read_to_string(kept).unwrap(), content);
    }
}

#[test]
fn random_edits_with_cancellations_end_as_a_fresh_compile_does() {
    let pieces =
        ["a", "e", "Vowel", "Open", "k:g", ":m", "t:", "[", "]", ";", "|", "!", "\n", "\"New\" p:m <=> _ a ;", ""];
    let mut compared = 0;
    for seed in 0..40 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut workspace = open(TEXT, seed % 4 == 0);
        let way = ["report", "resolve"][seed as usize % 2];
        workspace.configure(workspace.board.is_manual(), &[left_conflicts(way)]).unwrap();
        let mut good = TEXT.to_string();
        for _ in 0..25 {
            let mut words: Vec<&str> = good.split(' ').collect();
            let at = random.usize(1..words.len());
            words.splice(at..at + random.usize(0..2), [pieces[random.usize(..pieces.len())]]);
            let text = words.join(" ");
            workspace.retype(text.clone());
            // Taking only some of the events leaves the rest of the work to be cancelled by the next edit.
            for _ in 0..random.usize(0..5) {
                if let Ok(event) = workspace.events().recv_timeout(Duration::from_millis(1)) {
                    workspace.apply(event);
                }
            }
            let fresh = Compiler::default()
                .plan(Source::new("g", &*text), &workspace.project.overrides, &Default::default())
                .unwrap();
            if !fresh.errors.is_empty() {
                continue;
            }
            good = text;
            if random.bool() {
                let ids = workspace.settle().board.all_ids();
                workspace.recompile(if workspace.board.is_manual() { &ids } else { &[] });
                assert_eq!(workspace.settle().board.panels().len(), fresh.rules.len());
                for (panel, rule) in workspace.board.panels().iter().zip(&fresh.rules) {
                    assert_eq!(workspace.board.status(panel.id()), Some(&Status::Ready), "seed {seed}:\n{good}");
                    assert_eq!(
                        &workspace.table(panel.id()),
                        rule.whole.dfa(&Budget::default()).unwrap(),
                        "seed {seed}"
                    );
                    compared += 1;
                }
            }
        }
    }
    assert!(compared > 300, "{compared}");
}

#[test]
fn a_panic_while_a_rule_is_built_marks_that_rule_and_spares_the_rest() {
    let mut workspace = open(TEXT, false);
    workspace.replace("\"Voicing\" t:d <=> e", &format!("\"{}\" t:d <=> a", compiling::PANICKING_RULE));
    assert!(matches!(workspace.rule_status(RuleId::new(3)), Status::Failed(why) if why.contains("internal error")));
    assert_eq!(workspace.gives("aNp"), ["amp"]);
}

#[test]
fn an_edit_of_a_script_recompiles_one_rule_and_a_new_order_makes_a_composition_stale() {
    let text = "define V a ;\ndefine A N -> m || V _ p ;\ndefine B p -> m || m _ ;\nregex A .o. B ;";
    let mut workspace = Workspace::new(Document::unnamed("s.xfst", text), Overrides::default());
    let ids = workspace.settle().board.all_ids();
    workspace.join("All", &ids);
    let before = workspace.table(ids[1]);
    assert!(workspace.replace("V _ p", "[ V | V V ] _ p").stale().is_empty());
    assert_eq!(workspace.replace("A .o. B", "B .o. A").stale(), ["All: the order changed"]);
    assert_eq!(workspace.gives("aNp"), ["amp"]);
    assert!(Arc::ptr_eq(&before, &workspace.table(ids[1])));
    workspace.configure(true, &[]).unwrap();
    assert_eq!(workspace.replace("V a", "V e").stale()[0], "A: V changed");
}

#[test]
fn a_run_of_typing_is_compared_with_the_rule_from_before_it() {
    let mut workspace = open(TEXT, false);
    workspace.pace.never_pause();
    let is_equivalent = |workspace: &Workspace| workspace.board.panels()[3].change().unwrap().is_equivalent();
    assert!(!is_equivalent(workspace.replace("e _ e", "e _ e a").replace("_ e a", "_ [ e a | e a p ]")));
    assert!(is_equivalent(workspace.replace("_ [ e a | e a p ]", "_ e")));
    workspace.replace("e _ e", "e _ a").configure(false, &[]).unwrap();
    assert!(is_equivalent(workspace.replace("e _ a", "e _ [ a | a p ]")));
}

#[test]
fn every_kind_of_grammar_keeps_the_last_good_version_of_a_broken_rule() {
    let tapes = "Tapes lexical surface ;\nLexicon lexical\naNp ;\nAlphabet a p ;\nRules\n\"A\" N:m <=>\n_ p: ;\n\"B\" p:b <=> _ a ;";
    let script = "define A N -> m ||\n_ p ;\ndefine B p -> b || _ a ;\nregex A .o. B ;";
    for (name, text) in [("g.twolc", tapes), ("s.xfst", script)] {
        let mut workspace = Workspace::new(Document::unnamed(name, text), Overrides::default());
        workspace.settle().replace("_ p", "_ [ p").replace("_ a ;", "_ .#. ;");
        assert_eq!(workspace.gives("aNp"), ["amb"], "{name}");
        assert_eq!(workspace.testing.caveat(), Some("last good version of A"));
        assert!(matches!(workspace.rule_status(RuleId::new(0)), Status::Failed(why) if why.contains("never closed")));
        let question = Question::Word { lexical: "aNp".into(), wanted: None };
        workspace.ask(Some(question.clone()));
        assert_eq!(workspace.settle().answer_to(&question).unwrap()[0].text, "aNp gives amb.");
    }
}

#[test]
fn a_word_list_is_cut_anew_when_the_grammar_gains_a_symbol() {
    let folder = tempfile::tempdir().unwrap();
    let mut workspace = open(TEXT, false);
    std::fs::write(folder.path().join("words.txt"), "chat").unwrap();
    workspace.attach_lexicon(vec![folder.path().join("words.txt")]);
    assert_eq!(workspace.settle().gives("chat"), ["chat"]);
    assert_eq!(workspace.replace("N:n", "N:n ch:k").gives("chat"), ["kat"]);
}

#[test]
fn a_broken_rule_causes_no_lints_elsewhere_and_those_after_it_keep_their_places() {
    let mut workspace = open(&format!("{TEXT}\"Slip\" p:m => _ Vowl ;\n"), false);
    let lints = |workspace: &Workspace| -> Vec<String> {
        let source = workspace.latest().unwrap().source();
        let lints = workspace.problems().iter().filter(|problem| !problem.is_error());
        lints.map(|problem| format!("{}: {}", source.get(problem.span), problem.message)).collect()
    };
    let before = lints(&workspace);
    assert!(before.iter().any(|lint| lint.starts_with("Vowl")), "{before:?}");
    workspace.replace("_ Labial: ;", "_ [ [ Labial: ;");
    assert_eq!(lints(&workspace), before);
    assert_eq!(workspace.problems().iter().filter(|problem| problem.is_error()).count(), 1);
}

#[test]
fn a_rule_that_is_stale_through_a_partner_is_rebuilt_once_that_proves_equivalent() {
    let mut workspace = open(TEXT, true);
    assert_eq!(workspace.replace("<=> n _", "<=> [ n | n n ] _").stale().len(), 2);
    workspace.recompile(&[workspace.id("More loss")]);
    assert!(workspace.settle().stale().is_empty());
}

#[test]
fn a_lexicon_is_taken_up_again_only_when_its_files_change() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("l.lexc");
    let mut workspace = open(TEXT, false);
    workspace.attach_lexicon(vec![path.clone()]);
    assert_eq!(workspace.settle().take_notices().len(), 1);
    workspace.reload_companions();
    assert!(workspace.settle().take_notices().is_empty());

    std::fs::write(&path, "LEXICON Root\naNp # ;\n").unwrap();
    workspace.reload_companions();
    assert!(workspace.settle().lexicon().in_use().is_some());
    workspace.reload_companions();
    assert!(workspace.is_idle());
}

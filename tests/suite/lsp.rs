//! The language server, as an editor sees it.

use crate::common::*;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

struct Client {
    child: Child,
    messages: Receiver<Value>,
    /// The latest list for each URI.
    diagnostics: std::collections::BTreeMap<String, Value>,
    folder: Folder,
    capabilities: Value,
}

impl Client {
    fn start(folder: Folder, encodings: &[&str]) -> Client {
        let mut command = Command::new(TWOLAB);
        command.arg("lsp").env("XDG_STATE_HOME", folder.path(".state")).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut output = BufReader::new(child.stdout.take().unwrap());
        let (sender, messages) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).is_ok_and(|length| length > 0) {
                let length: usize = header.trim().strip_prefix("Content-Length: ").unwrap().parse().unwrap();
                let mut body = vec![0; length + 2];
                output.read_exact(&mut body).unwrap();
                let _ = sender.send(serde_json::from_slice(&body).unwrap());
                header.clear();
            }
        });
        let mut client = Client { child, messages, diagnostics: Default::default(), folder, capabilities: Value::Null };
        let answer =
            client.ask("initialize", json!({ "capabilities": { "general": { "positionEncodings": encodings } } }));
        client.capabilities = answer["result"]["capabilities"].clone();
        client
    }

    fn raw(&mut self, bytes: &[u8]) {
        self.child.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn body(&mut self, text: &str) {
        self.raw(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes());
    }

    fn tell(&mut self, method: &str, params: Value) {
        self.body(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    #[track_caller]
    fn next(&mut self) -> Value {
        let message =
            self.messages.recv_timeout(Duration::from_secs(60)).unwrap_or_else(|_| panic!("{:#?}", self.diagnostics));
        if message["method"] == "textDocument/publishDiagnostics" {
            self.diagnostics
                .insert(message["params"]["uri"].as_str().unwrap().into(), message["params"]["diagnostics"].clone());
        }
        message
    }

    fn response(&mut self) -> Value {
        std::iter::repeat_with(|| self.next()).find(|message| message["method"].is_null()).unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.body(&json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }).to_string());
        self.response()
    }

    fn uri(&self, name: &str) -> String {
        format!("file://{}", self.folder.path(name).display()).replace(' ', "%20")
    }

    fn open(&mut self, name: &str, text: &str) {
        let document = json!({ "uri": self.uri(name), "languageId": "", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn edit(&mut self, name: &str, range: Value, text: &str) {
        let document = json!({ "uri": self.uri(name), "version": 2 });
        self.tell(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [{ "range": range, "text": text }] }),
        );
    }

    /// A request about a position, or about the lines from there on.
    fn at(&mut self, method: &str, name: &str, line: u32, character: u32) -> Value {
        let params = json!({
            "textDocument": { "uri": self.uri(name) }, "position": { "line": line, "character": character },
            "range": { "start": { "line": line, "character": 0 }, "end": { "line": 999, "character": 0 } },
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 }, "newName": "New",
        });
        self.ask(&format!("textDocument/{method}"), params)["result"].clone()
    }

    #[track_caller]
    fn diagnostic(&mut self, name: &str, code: &str) -> Value {
        loop {
            let list = self.diagnostics.get(&self.uri(name)).and_then(Value::as_array);
            if let Some(found) = list.into_iter().flatten().find(|diagnostic| diagnostic["code"] == code) {
                return found.clone();
            }
            self.next();
        }
    }

    #[track_caller]
    fn wait_until_clean(&mut self, name: &str) {
        while self.diagnostics[&self.uri(name)] != json!([]) {
            self.next();
        }
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = (self.child.kill(), self.child.wait());
    }
}

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn columns_are_in_the_agreed_unit() {
    // A Gothic letter is outside the basic plane, and the accent is a character of its own.
    let text = "Alphabet 𐌰 a\u{301} k ;\r\nSets Vowel = 𐌰 ;\r\nRules \"r\"\r\nk:0 <=> 𐌰 a\u{301} Vowl _ ;\r\n";
    for (offered, agreed, start) in
        [(&["utf-8", "utf-16"][..], "utf-8", 17), (&[], "utf-16", 14), (&["x", "utf-32"], "utf-32", 13)]
    {
        let mut client = Client::start(Folder::new(), offered);
        assert_eq!(client.capabilities["positionEncoding"], agreed);
        client.open("a b.twolc", text);
        assert_eq!(client.diagnostic("a b.twolc", "unknown-name")["range"], range(3, start, start + 4));
        let fix = client.at("codeAction", "a b.twolc", 3, 0)[0]["edit"]["changes"][client.uri("a b.twolc")].clone();
        assert_eq!(fix, json!([{ "range": range(3, start, start + 4), "newText": "Vowel" }]));
        client.edit("a b.twolc", range(3, start + 3, start + 3), "e");
        assert_eq!(client.at("definition", "a b.twolc", 3, start)["range"], range(1, 5, 10));
        let tokens = client.at("semanticTokens/range", "a b.twolc", 3, 0)["data"].clone();
        assert_eq!(tokens.as_array().unwrap()[10..15], [0, start - 4, 5, 3, 0].map(Value::from));
    }
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut client = Client::start(Folder::new(), &[]);
    let deep = "[".repeat(100_000);
    let bodies = [
        ("{\"id\": 1, ", -32700),
        (&*deep, -32700),
        ("[1]", -32600),
        (r#"{"id": 1.5, "method": "shutdown"}"#, -32600),
        (r#"{"id": 2, "method": "no/such"}"#, -32601),
        (r#"{"id": 3, "method": "textDocument/hover", "params": 7}"#, -32602),
        (r#"{"method": "textDocument/didOpen", "params": {}}"#, -32602),
    ];
    for (body, code) in bodies {
        client.body(body);
        assert_eq!(client.response()["error"]["code"], code, "{body:.40}");
    }
    for bytes in [
        &b"Content-Length: x\r\n\r\n{}"[..],
        b"Content-Length: 99999999999\r\n\r\n",
        b"Content-Length: 2\r\n\r\n\xff\xfe",
        b"Content-Length: 1\r\n\r\n{}",
    ] {
        client.raw(bytes);
        assert_eq!(client.response()["error"]["code"], -32700);
    }
    assert_eq!(client.at("hover", "not open.twolc", 0, 0), Value::Null);
    client.open("g.twolc", "Alphabet a ; Rules");
    client.edit("g.twolc", range(70, 9, 2), " ]");
    client.diagnostic("g.twolc", "syntax");
    assert!(client.ask("shutdown", Value::Null)["error"].is_null());
    client.tell("exit", Value::Null);
    assert!(client.child.wait().unwrap().success());
}

#[test]
fn a_grammar_has_hovers_hints_symbols_and_completion() {
    let mut client = Client::start(Folder::new(), &[]);
    client.open(
        "g.twolc",
        "Alphabet a e k ;\nSets Vowel = a e ;\nRules \"Loss\"\nk:0 <=> Vowel _ ;\n!test: ak => a\n!test: ek => ek\n",
    );
    assert_eq!(client.diagnostic("g.twolc", "failing-test")["range"], range(5, 0, 15));
    let hover = client.at("hover", "g.twolc", 3, 9).to_string();
    assert_has(&hover, &["Vowel matches 2 pairs: a e", "Loss: 2 states"]);
    assert_has(&client.at("hover", "g.twolc", 5, 9).to_string(), &["ek gives e, not ek", "is required here"]);
    let hints = client.at("inlayHint", "g.twolc", 0, 0);
    assert_eq!([&hints[0]["label"], &hints[1]["label"]], ["✓", "✗ gives e"]);
    let symbols = client.at("documentSymbol", "g.twolc", 0, 0);
    assert_eq!([&symbols[0]["name"], &symbols[1]["name"]], ["Vowel", "Loss"]);
    let completion = client.at("completion", "g.twolc", 3, 10)["items"][0]["textEdit"].clone();
    assert_eq!(completion, json!({ "range": range(3, 8, 10), "newText": "Vowel" }));
}

#[test]
fn an_edit_in_one_file_fails_a_test_in_another_until_it_is_closed() {
    let mut client = Client::start(Folder::copy_of_tree("grammars/turkish"), &[]);
    let stems = client.folder.read("stems/nouns.lexc");
    let line = stems.lines().position(|line| line.starts_with("kitap")).unwrap() as u32;
    client.open("root.lexc", &client.folder.read("root.lexc"));
    client.open("stems/nouns.lexc", &stems);
    assert_has(&client.at("hover", "stems/nouns.lexc", line, 1).to_string(), &["kitap+N+Sg+Dat → kitaba"]);
    let found = client.ask("workspace/symbol", json!({ "query": "twharm" }))["result"][0].clone();
    assert_eq!([&found["name"], &found["location"]["uri"]], ["Two-way harmony", &client.uri("phonology.twolc")]);

    client.edit("stems/nouns.lexc", range(line, 6, 7), "g");
    let failure = client.diagnostic("tests/nouns_norm.yaml", "failing-test");
    assert_has(&failure["message"].to_string(), &["gitap"]);
    client.open("tests/nouns_norm.yaml", &client.folder.read("tests/nouns_norm.yaml"));
    let test_line = failure["range"]["start"]["line"].as_u64().unwrap() as u32;
    assert_has(&client.at("hover", "tests/nouns_norm.yaml", test_line, 5).to_string(), &["nouns.lexc"]);
    client.tell("textDocument/didClose", json!({ "textDocument": { "uri": client.uri("stems/nouns.lexc") } }));
    client.wait_until_clean("tests/nouns_norm.yaml");

    client.folder.write("phonology.twolc", client.folder.read("phonology.twolc") + "\"Broken\" [");
    client.diagnostic("phonology.twolc", "syntax");
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_gets_a_diagnostic_a_definition_a_rename_and_a_quick_fix() {
    let folder = Folder::copy_of_tree("grammars/turkish");
    let script = format!("luafile {}", project("tests/suite/neovim.lua"));
    let mut neovim = Command::new("nvim");
    neovim.args(["--headless", "--clean", "-n", "-c", &script]).current_dir(folder.path("")).env("TWOLAB", TWOLAB);
    let output = neovim.env("HOME", folder.path("")).stdin(Stdio::null()).output().expect("nvim is on the PATH");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_has(&folder.read("root.lexc"), &["Substantives ;"]);
    assert_has(&folder.read("stems/nouns.lexc"), &["LEXICON Substantives"]);
    assert_has(&folder.run(TWOLAB, &["test", "."]).ok(), &["0 failed"]);
}

#[test]
fn a_renamed_tag_keeps_its_place_in_a_regtest_corpus() {
    use base64::Engine;
    use sha2::Digest;
    let key =
        |input: &str| base64::engine::general_purpose::URL_SAFE.encode(sha2::Sha256::digest(input))[..12].to_string();
    let folder = Folder::new();
    let lexc = "Multichar_Symbols %<n%>\nLEXICON Root\nev%<n%>:ev # ;\n";
    folder.write("apertium-qaa.qaa.lexc", lexc);
    folder.write(
        "test/tests.json",
        r#"{"a": {"input": "a.txt", "mode": "qaa-morph"}, "g": {"input": "g.txt", "mode": "qaa-gener"}}"#,
    );
    folder.write("test/a.txt", "ev\n");
    folder.write("test/a-morph-expected.txt", format!("[{0}#0] ^ev/ev<n>$\n[/{0}]\n", key("ev")));
    folder.write("test/g.txt", "^ev<n>$\n");
    folder.write("test/g-generator-expected.txt", format!("[{0}#0] ev\n[/{0}]\n", key("^ev<n>$")));
    let mut client = Client::start(folder, &[]);
    client.open("apertium-qaa.qaa.lexc", lexc);
    let document = json!({ "uri": client.uri("apertium-qaa.qaa.lexc") });
    let wish = json!({ "textDocument": document, "position": { "line": 0, "character": 20 }, "newName": "<noun>" });
    let changes = client.ask("textDocument/rename", wish)["result"]["changes"].clone();
    let new_texts = |name: &str| -> Vec<Value> {
        changes[client.uri(name)].as_array().into_iter().flatten().map(|edit| edit["newText"].clone()).collect()
    };
    assert_eq!(new_texts("test/a-morph-expected.txt"), ["<noun>"]);
    assert_eq!(new_texts("test/g.txt"), ["<noun>"]);
    assert_eq!(new_texts("test/g-generator-expected.txt"), [key("^ev<noun>$"), key("^ev<noun>$")]);
}

#[test]
fn a_failing_test_has_its_repairs_as_quick_fixes() {
    let text = "Alphabet a e i t s t:s ;\nRules\n\"Softening\"\nt:s <=> _ i ;\n!test: te => se\n!test: ta => ta\n";
    let mut client = Client::start(Folder::with(text), &[]);
    client.open("g.twolc", text);
    client.diagnostic("g.twolc", "failing-test");
    let actions = client.at("codeAction", "g.twolc", 4, 0);
    assert_has(actions[0]["title"].as_str().unwrap(), &["Widen a context of \"Softening\""]);
    let edit = actions[0]["edit"]["changes"][client.uri("g.twolc")][0].clone();
    client.edit("g.twolc", edit["range"].clone(), edit["newText"].as_str().unwrap());
    client.wait_until_clean("g.twolc");
    assert_eq!(client.folder.read("g.twolc"), text);
}

#[test]
fn a_quick_fix_has_the_line_breaks_of_its_file() {
    let plain = "Alphabet a e g i k t s t:s ;\nRules\n\"Softening\"\nt:s <=> _ i ;\n!test: ka => ga\n!test: ak => ak\n";
    let [lf, crlf] = [plain.to_string(), plain.replace('\n', "\r\n")].map(|text| {
        let mut client = Client::start(Folder::with(&text), &[]);
        client.open("g.twolc", &text);
        client.diagnostic("g.twolc", "failing-test");
        let actions = client.at("codeAction", "g.twolc", 4, 0);
        let edits = actions[0]["edit"]["changes"][client.uri("g.twolc")].as_array().unwrap();
        edits.iter().map(|edit| edit["newText"].as_str().unwrap()).collect::<String>()
    });
    assert!(lf.contains('\n') && !lf.contains('\r'), "{lf:?}");
    assert_eq!(crlf, lf.replace('\n', "\r\n"));
}

//! Colours. They come from the terminal's own palette, and are never the only signal.

use crate::ide::TokenRole;
use crate::report::Tone;
use crate::source::Severity;
use crate::workspace::settings::ThemeName;
use ratatui::style::{Color, Style};

#[derive(Clone, Copy)]
pub struct Theme {
    pub accent: Style,
    pub quiet: Style,
    pub good: Style,
    pub bad: Style,
    pub warning: Style,
    pub keyword: Style,
    pub rule_name: Style,
    pub name: Style,
    pub operator: Style,
    pub changed_pair: Style,
    pub selection: Style,
    pub highlight: Style,
}

impl Theme {
    pub fn new(name: ThemeName) -> Self {
        let name =
            if std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty()) { ThemeName::Plain } else { name };
        let colour = |dark: Color, light: Color| match name {
            ThemeName::Dark => Style::new().fg(dark),
            ThemeName::Light => Style::new().fg(light),
            ThemeName::Plain => Style::new(),
        };
        let highlight = match name {
            ThemeName::Dark => Style::new().bg(Color::Indexed(238)),
            ThemeName::Light => Style::new().bg(Color::Indexed(253)),
            ThemeName::Plain => Style::new(),
        };
        Theme {
            accent: colour(Color::Cyan, Color::Blue).bold(),
            quiet: colour(Color::Indexed(245), Color::Indexed(242)),
            good: colour(Color::Green, Color::Indexed(28)),
            bad: colour(Color::LightRed, Color::Red),
            warning: colour(Color::Yellow, Color::Indexed(130)),
            keyword: colour(Color::LightMagenta, Color::Magenta).bold(),
            rule_name: colour(Color::Green, Color::Indexed(28)).bold(),
            name: colour(Color::Cyan, Color::Indexed(24)),
            operator: colour(Color::LightBlue, Color::Blue),
            changed_pair: colour(Color::Yellow, Color::Indexed(130)),
            selection: Style::new().reversed(),
            highlight: highlight.bold(),
        }
    }

    pub fn tone(&self, tone: Tone) -> Style {
        match tone {
            Tone::Plain => Style::new(),
            Tone::Heading => Style::new().bold(),
            Tone::Good => self.good,
            Tone::Bad => self.bad,
            Tone::Quiet => self.quiet,
        }
    }

    pub fn role(&self, role: TokenRole) -> Style {
        match role {
            TokenRole::Comment => self.quiet,
            TokenRole::RuleName => self.rule_name,
            TokenRole::Keyword => self.keyword,
            TokenRole::Name => self.name,
            TokenRole::ChangedPair => self.changed_pair,
            TokenRole::Bad => self.bad,
            TokenRole::Operator | TokenRole::Opener | TokenRole::Closer | TokenRole::Semicolon => self.operator,
        }
    }

    pub fn severity(&self, severity: Severity) -> Style {
        match severity {
            Severity::Error => self.bad,
            Severity::Warning => self.warning,
            Severity::Note => self.quiet,
        }
    }

    /// What is laid over a row of a list.
    pub fn row(&self, is_current: bool) -> Style {
        if is_current { self.highlight } else { Style::new() }
    }
}

pub fn severity_sign(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "✗",
        Severity::Warning => "!",
        Severity::Note => "·",
    }
}

/// A remark or a sign in one style.
#[derive(Clone)]
pub struct Styled {
    pub text: String,
    pub style: Style,
}

impl Styled {
    pub fn new(text: impl Into<String>, style: Style) -> Self {
        Styled { text: text.into(), style }
    }
}

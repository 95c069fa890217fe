//! A person at the browser.

use std::hash::{BuildHasher, RandomState};

use super::matter::Matter;
use super::pages::Pages;
use super::person::{Person, Reply};
use super::server::{FINISH, Screen, Server};
use super::terminal::recommendation_text;
use crate::cli::output::{print, print_note};
use crate::error::Result;
use crate::io::export;
use crate::{Conflict, Question, Recommendation};

pub struct Browser<'a> {
    matter: Matter<'a>,
    pages: Pages<'a>,
    server: Server,
}

impl<'a> Browser<'a> {
    pub fn start(matter: Matter<'a>, port: u16) -> Result<Self> {
        let server = Server::start(port)?;
        print_note(&format!(
            "Open http://127.0.0.1:{}/ in your browser. Ctrl-C ends the program.",
            server.port()
        ));
        Ok(Self { matter, pages: Pages::new(matter), server })
    }
}

/// A screen with a token that no earlier screen or process had.
fn screen(replies: &'static [&'static str], page: impl FnOnce(&str) -> String) -> Screen {
    let token = format!("{:016x}", RandomState::new().hash_one(()));
    Screen { html: page(&token), token, replies, ..Screen::default() }
}

impl Person for Browser<'_> {
    fn compare(&mut self, question: &Question) -> Result<Reply> {
        let word = self.server.show(screen(&["a", "b", "same", "undo", "stop"], |token| {
            self.pages.question(token, question)
        }));
        Ok(Reply::from_word(&word).expect("the server passes on only the screen's replies"))
    }

    fn may_drop(&mut self, conflict: &Conflict) -> Result<bool> {
        Ok(self
            .server
            .show(screen(&["drop", "keep"], |token| self.pages.conflict(token, conflict)))
            == "drop")
    }

    fn accept(&mut self, recommendation: &Recommendation) -> Result<bool> {
        print(&recommendation_text(self.matter, recommendation))?;
        let (plan, mut files) = (&recommendation.plan, Vec::new());
        if let Some(instance) = self.matter.instance() {
            files.push(("plan.csv", "text/csv; charset=utf-8", export::csv(instance, plan)));
            files.extend(
                export::geojson(instance, plan)
                    .map(|text| ("plan.geojson", "application/geo+json", text)),
            );
        }
        let names: Vec<&str> = files.iter().map(|file| file.0).collect();
        let shown = screen(&["undo", FINISH], |token| {
            self.pages.recommendation(Some(token), recommendation, &names)
        });
        let farewell = self.pages.recommendation(None, recommendation, &[]);
        let is_finished = self.server.show(Screen { files, farewell, ..shown }) == FINISH;
        if is_finished {
            self.server.close();
        }
        Ok(is_finished)
    }
}

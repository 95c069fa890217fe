//! A person at the browser.

use std::sync::Arc;

use super::person::{Person, Reply, replies};
use super::terminal::recommendation_text;
use crate::cli::output::print;
use crate::cli::server::{FINISH, Screen, Server};
use crate::error::Result;
use crate::view::pages::Pages;
use crate::view::pages::explorer::{self, Explorer};
use crate::view::pages::handout::Origin;
use crate::{Conflict, Decision, Question, Recommendation};

pub struct Browser {
    pub pages: Arc<Pages>,
    pub server: Server,
}

impl Person for Browser {
    fn compare(&mut self, decision: &Decision, question: &Question) -> Result<Reply> {
        let words = replies(question).into_iter().map(|(word, _)| word);
        let screen = Screen::new(words, |token| self.pages.question(token, decision, question));
        let reply = Reply::from_word(&self.server.show(screen), question);
        Ok(reply.expect("the server passes on only the screen's replies"))
    }

    fn may_drop(&mut self, decision: &Decision, conflict: &Conflict) -> Result<bool> {
        let page = |token: &str| self.pages.conflict(token, decision, conflict);
        Ok(self.server.show(Screen::new(["drop", "keep"], page)) == "drop")
    }

    fn accept(&mut self, decision: &Decision, advice: &Recommendation) -> Result<bool> {
        let pages = &self.pages;
        let plan = &advice.plan;
        let instance = pages.subject.instance();
        let baseline = pages.baseline.as_deref();
        print(&recommendation_text(&pages.subject, advice, baseline))?;
        let handout = pages.handout(plan, Origin::Decided(decision, advice));
        let mut files = vec![explorer::handout_file(handout)];
        files.extend(instance.into_iter().flat_map(|own| explorer::files(own, plan, baseline)));
        let names = Vec::from_iter(files.iter().map(|file| file.0));
        let explorer = instance.zip(pages.known(Some(decision))).map(|(instance, known)| {
            let pages = pages.clone();
            let instance = instance.clone();
            let start = plan.clone();
            Explorer { pages, instance, known, start, has_decision: true }
        });
        let page = |token: &str| pages.recommendation(Some(token), decision, advice, &names);
        let shown = Screen::new(["undo", FINISH], page);
        let farewell = pages.recommendation(None, decision, advice, &[]);
        let is_finished = self.server.show(Screen { files, farewell, explorer, ..shown }) == FINISH;
        if is_finished {
            self.server.close();
        }
        Ok(is_finished)
    }
}

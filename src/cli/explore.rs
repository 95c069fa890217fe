//! `nemoloc explore`.

use std::sync::Arc;

use super::against::AgainstFlag;
use super::exports::BackgroundFlag;
use super::flags::{InstanceFlags, SizeFlag};
use super::invocation::invocation;
use super::output::print_note;
use super::server::{FINISH, Screen, Server};
use crate::base::progress::Unwatched;
use crate::error::Result;
use crate::location::candidates;
use crate::location::space::SearchSpace;
use crate::subject::Subject;
use crate::view::pages::Pages;
use crate::view::pages::explorer::{Explorer, balanced};

#[derive(clap::Args)]
pub struct ExploreArgs {
    #[command(flatten)]
    size: SizeFlag,
    /// The port, on 127.0.0.1 [default: any free one]
    #[arg(long)]
    port: Option<u16>,
    #[command(flatten)]
    background: BackgroundFlag,
    #[command(flatten)]
    against: AgainstFlag,
    #[command(flatten)]
    instance: InstanceFlags,
}

pub fn run(args: &ExploreArgs) -> Result<()> {
    let instance = args.instance.load_drawn(true)?;
    let p = args.size.of(&instance)?;
    let background = args.background.load(&instance)?;
    let baseline = args.against.load(&instance)?;
    print_note("finding plans to explore");
    let known =
        Arc::new(candidates::find_to_explore(&SearchSpace::new(&instance, p)?, &Unwatched)?);
    let subject = Subject::Sites(instance.clone());
    let pages = Pages::new(subject, p, baseline, &background.lines, invocation()).knowing(&known);
    let start = balanced(&instance, &known);
    let explorer = Explorer { pages: Arc::new(pages), instance, known, start, has_decision: false };
    let screen = Screen::new([FINISH], |token| explorer.page(token));
    let farewell = explorer.pages.farewell();
    let mut server = Server::start(args.port)?;
    server.show(Screen { explorer: Some(explorer), farewell, ..screen });
    server.close();
    Ok(())
}

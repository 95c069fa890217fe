//! The product as its users meet it, in one binary, since each binary takes long to link.

mod allocation;
mod alternatives;
mod bounds;
mod cases;
mod common;
mod decisions;
mod files;
mod folders;
mod guesses;
mod knapsacks;
mod known_answers;
mod layers;
mod layout;
mod library;
mod matrices;
mod noisy_people;
mod outputs;
mod pages;
mod pinned_runs;
mod problems;
mod released;
mod sweeps;
mod tutorial;
mod verbs;

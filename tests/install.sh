#!/usr/bin/env bash
# Installs the committed code as users do, from a git URL and from the `cargo package` archive, and
# runs each binary's demo outside the checkout. The builds are unoptimised, and share target/ to
# reuse its dependencies.
set -euo pipefail

checkout=$(git -C "$(dirname "$0")" rev-parse --show-toplevel)
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

git clone --quiet "$checkout" clone
cargo package --quiet --locked --no-verify --manifest-path clone/Cargo.toml --target-dir packaged
mkdir archive
tar --extract --file packaged/package/allot-*.crate --strip-components 1 --directory archive

cargo_install() {
    # Cargo takes a git checkout for unchanged, and would hand back whatever it built here last.
    cargo clean --quiet --package allot --manifest-path clone/Cargo.toml
    cargo install --quiet --locked --debug --config profile.dev.package.allot.opt-level=0 "$@"
}

cargo_install --root from-git --git "file://$work/clone" allot
cargo_install --root from-archive --path archive

# The binaries must need nothing from their sources.
rm -rf clone archive
for source in from-git from-archive; do
    "$source/bin/allot" demo > story
    grep --quiet "Verified offline" story
    echo "$source: the demo ran"
done

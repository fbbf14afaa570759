"""The manual pages and the bash completion, which both read the program's --help."""

import gzip
import re
import subprocess

from harness import PROGRAM, SOURCE, CliTest, dcreco, main

COMPLETE = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _dcreco "$1"; echo "${COMPREPLY[@]}"'


def completions(*words):
    script = SOURCE / "packaging/dcreco.bash"
    return subprocess.check_output(["bash", "-c", COMPLETE, "bash", script, PROGRAM, *words], text=True).split()


def options_of(command):
    return re.findall(r"^ {2,6}(?:-\w, )?(--[\w-]+)", dcreco(command, "--help").stdout, re.MULTILINE)


class Packaging(CliTest):
    def test_every_command_has_a_page_with_all_its_options(self):
        subprocess.run([SOURCE / "packaging/make-manual", PROGRAM, self.folder], check=True)
        commands = completions("")[2:]
        self.assertLessEqual({"run", "compare", "farm", "export", "align", "monitor"}, set(commands))
        overview = gzip.decompress((self.folder / "dcreco.1.gz").read_bytes()).decode()
        for command in commands:
            self.assertIn(f"dcreco\\-{command} (1)", overview)
            page = gzip.decompress((self.folder / f"dcreco-{command}.1.gz").read_bytes()).decode().replace("\\-", "-")
            self.assertEqual(re.findall(r"^\.B .*?(--[\w-]+)", page, re.MULTILINE), options_of(command))
            self.assertIn(".SH EXAMPLES\n.EX\n", page)

    def test_farm_takes_every_option_of_run_that_decides_the_results(self):
        for_one_output = {"--force", "--resume", "--timing", "--quiet", "--print-config", "--shard"}
        self.assertEqual(set(options_of("run")) - set(options_of("farm")), for_one_output)

    def test_completion_offers_commands_options_and_choices(self):
        self.assertEqual(completions("co"), ["compare"])
        self.assertEqual(completions("run", "--"), options_of("run"))
        self.assertEqual(completions("run", "--fitter", ""), ["fast", "reference"])
        self.assertEqual(completions("run", "--start-time", "="), ["fit", "bank"])
        self.assertEqual(completions("run", "--isa", "=", "b"), ["baseline"])
        self.assertEqual(completions("run", "--output", ""), [])


if __name__ == "__main__":
    main()

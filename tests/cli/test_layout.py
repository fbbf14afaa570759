"""tools/check-layout, on small trees with one fault each."""

import subprocess
import sys

from harness import SOURCE, CliTest, main

SOUND = {
    "CMakeLists.txt": "folder_library(data m)\nfolder_library(cluster data)\nfolder_library(kalman\n data)\n"
    "folder_library(cmd kalman)\n",
    "data/event.h": "int a;\n" * 20,
    "cluster/segments.h": '#include "data/event.h"\n',
    "kalman/fit.h": '#include "data/event.h"\n',
    "kalman/fit_simd.c": '#include "kalman/fit.h"\n',
    "cmd/main.c": '#include "data/event.h"\n',
}


class Layout(CliTest):
    def check(self, changes):
        for name, text in {**SOUND, **changes}.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_text(text)
        command = [sys.executable, "-B", SOURCE / "tools/check-layout", self.folder]
        result = subprocess.run(command, capture_output=True, text=True)
        self.assertEqual(result.returncode, 1 if changes else 0)
        return result.stderr

    def test_a_sound_tree_passes(self):
        self.assertEqual(self.check({}), "")

    def test_a_library_that_is_not_linked_may_not_be_included(self):
        said = self.check({"kalman/fit.h": '\n#include "cluster/segments.h"\n'})
        self.assertIn("kalman/fit.h:2: kalman/ may not include cluster/segments.h", said)

    def test_a_circle_through_a_source_file_is_named(self):
        said = self.check({"kalman/model.h": '#include "kalman/fit.h"\n', "kalman/fit.c": '#include "kalman/model.h"\n'})
        self.assertRegex(said, "circle: .*kalman/model")

    def test_too_much_source_in_cmd(self):
        self.assertIn("cmd/ holds more than 25%", self.check({"cmd/main.c": "int a;\n" * 10}))


if __name__ == "__main__":
    main()

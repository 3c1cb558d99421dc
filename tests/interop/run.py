"""Runs the tests of this folder, or those that are named. It ends with the total, which .ci/run reads from REPORT."""
import json
import signal
import sys
import unittest
from pathlib import Path

HERE = Path(__file__).resolve().parent
REPORT = HERE.parents[1] / "artifacts" / "test-results" / "interop.json"


class CountingResult(unittest.TextTestResult):
    """An engine that does not start is an error outside any test, so passes cannot be had by subtraction."""

    passed = 0

    def addSuccess(self, test):
        super().addSuccess(test)
        self.passed += 1


def main(names):
    REPORT.unlink(missing_ok=True)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    loader = unittest.defaultTestLoader
    tests = loader.loadTestsFromNames(names) if names else loader.discover(str(HERE))
    try:
        result = unittest.TextTestRunner(verbosity=2, resultclass=CountingResult).run(tests)
    finally:
        # After an interrupt, unittest itself would leave the servers running.
        unittest.case.doModuleCleanups()

    # No test here has a reason to be skipped.
    failed = len(result.failures) + len(result.errors) + len(result.skipped)
    REPORT.parent.mkdir(parents=True, exist_ok=True)
    REPORT.write_text(json.dumps({"passed": result.passed, "failed": failed}))
    print(f"{result.passed} passed, {failed} failed")
    return 0 if result.passed and not failed else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

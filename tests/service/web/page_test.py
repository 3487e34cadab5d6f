"""The map, in Chromium."""

import os
import socket
import subprocess
import unittest

from browser import TOP, WEIR, Page, isolate

DUMPS = TOP / "tests/dumps"
FIRST_LINK = 'edge[link.local = "198.51.100.1"]'


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Map(Page):
    def office(self, *more):
        self.view(DUMPS / "ios.txt", *more, "--names", DUMPS / "names.txt")

    def test_draws_routers_lans_and_both_costs_and_loads_nothing_from_outside(self):
        self.office()
        self.assertEqual(self.drawn("node", "data('label')"), ["203.0.113.0/24", "core1", "edge1", "exit1"])
        self.assertEqual(self.drawn("edge", "data('cost')"), ["10", "12", "30", "5", "7"])
        self.assertEqual(self.drawn(FIRST_LINK, "style('target-label')"), ["10"])
        loaded = self.driver.execute_script("return performance.getEntriesByType('resource').map(entry => entry.name)")
        self.assertIn(self.driver.current_url + "libraries.js", loaded)
        self.assertEqual([url for url in loaded if not url.startswith(self.driver.current_url)], [])

    def test_draws_areas(self):
        self.view(TOP / "tests/cases/v2-multiarea/capture.pcap")
        self.assertIn("area 0.0.0.1", self.drawn("node.area"))
        self.assertNotEqual(self.drawn("node.border"), [])

    def test_searches_for_names_ids_and_prefixes(self):
        self.office()
        for text, found in [("CORE", "core1 (192.0.2.2)"), ("172.20.9.9", "exit1 (192.0.2.3) 172.20.0.0/16"),
                            ("nobody", "Nothing found"), ("192.0.2.1\n", "edge1")]:
            self.type("#query", text)
            self.expect("#hits", found)
        self.expect("#selection", "edge1 (192.0.2.1)")
        self.assertEqual(self.drawn("node.picked"), ["192.0.2.1"])

    def test_shows_the_path_between_two_picked_routers(self):
        self.office()
        for router, button in [("192.0.2.1", "Path from here"), ("192.0.2.3", "Path to here")]:
            self.tap(f'node[id = "{router}"]')
            self.expect("#selection h2", router)
            self.press(button)
        self.expect("#answer", "edge1 to exit1, cost 17 From To Cost Total edge1 core1 10 10 core1 exit1 7 17")
        self.assertEqual(self.drawn("edge.after", "data('cost')"), ["10", "5", "7"])
        self.type("#to", "nobody\n")
        self.expect("#error", "nobody is the name of 0 routers")

    def test_previews_a_shutdown(self):
        self.office()
        self.tap(FIRST_LINK)
        self.press("Preview shutdown")
        self.expect(".verdict", "drained")
        self.expect(".path-before", "edge1 to core1, cost 10")
        self.expect(".path-after", "edge1 to core1, cost 12")
        self.assertEqual(self.drawn("edge.before", "data('link').local"), ["198.51.100.1"])
        self.assertEqual(self.drawn("edge.after", "data('link').local"), ["198.51.100.5"])
        self.expect("#drains", "No link is in graceful shutdown")

    def test_marks_a_shut_link_in_words_and_names_the_end_at_fault(self):
        self.office(DUMPS / "ios-opaque.txt")
        self.expect("#drain-rows", "in-use edge1 core1 198.51.100.1 edge1 edge1 has not")
        self.assertEqual(self.drawn(FIRST_LINK, "style('label')"), ["✕ in-use"])
        self.find("#drain-rows button").click()
        self.expect("#selection", "in-use")

    def test_names_stay_text(self):
        name = "<img src=x onerror=alert(1)>"
        (self.scratch / "names.csv").write_text(f"192.0.2.1,{name}\n")
        self.view(DUMPS / "ios.txt", DUMPS / "ios-opaque.txt", "--names", self.scratch / "names.csv")
        self.type("#query", "img\n")
        self.type("#from", "192.0.2.1")
        self.type("#to", "192.0.2.3\n")
        for place in ["#hits", "#selection", "#drain-rows", "#answer"]:
            self.expect(place, name)
        self.assertEqual(self.driver.execute_script("return document.images.length"), 0)

    def test_folds_the_spokes_of_a_large_network(self):
        flood = self.scratch / "hub.pcap"
        subprocess.run([WEIR, "generate", "hub", "--routers", "20000", "-o", flood], check=True, capture_output=True)
        self.view(flood)
        self.expect("#summary", "20,000 routers")
        before = len(self.drawn("node"))
        self.assertLess(before, 100)
        self.tap("node[node.spokes > 100]")
        self.press("Unfold")
        self.until(lambda: len(self.drawn("node")) > before)

    @unittest.skipUnless("WEIR_ISOLATED" in os.environ, "it needs a network namespace")
    def test_follows_a_live_drain_behind_a_token(self):
        subprocess.run("ip link add e1 up type veth peer e2 && ip link set e2 up", shell=True, check=True)
        (self.scratch / "weir.toml").write_text("""router_id = "192.0.2.1"
[api]
token = "open-sesame"
[[interface]]
port = "e1"
address = "192.0.2.1/30"
network_type = "point-to-point"
hello = 1
dead = 40
""")
        _, log = self.start("run", "--config", self.scratch / "weir.toml")
        self.until(lambda: listens(8379), log.read_text)
        self.driver.get("http://127.0.0.1:8379/")
        self.until(self.find("#token").is_displayed)
        self.type("#token", "open-sesame\n")
        emulator, _ = self.start("emulate", TOP / "testbed/scenarios/controller.toml", "--step", "--conformance-wait", 0,
                                 *"--interface e2 --address 192.0.2.2/30 --router-id 192.0.2.2 --hello 1 --dead 40".split(),
                                 "--network-type", "point-to-point")
        self.expect("#summary", "7 routers")
        self.expect("#drains", "No link is in graceful shutdown")
        emulator.stdin.write(b"\n\n")
        emulator.stdin.flush()
        self.expect("#drain-rows", "drained 10.0.0.2 10.0.0.3")
        self.until(lambda: self.drawn('edge[state = "drained"]', "style('label')") == ["✓ drained"])


if __name__ == "__main__":
    isolate()
    result = unittest.main(exit=False).result
    bad = len(result.failures) + len(result.errors)
    # As GoogleTest ends, so that tools/test counts these too.
    for word, count in [("PASSED", result.testsRun - bad - len(result.skipped)), ("SKIPPED", len(result.skipped)), ("FAILED", bad)]:
        print(f"[ {word} ] {count} tests.")
    raise SystemExit(bad > 0)

// jemalloc reads this at start-up. First-touch page faults dominate ingest, so it asks for transparent huge pages.
extern "C" {
const char* malloc_conf = "thp:always,metadata_thp:auto";
}

// The most columns that a thread visits in one dispatch. With at most eight loop turns for each,
// that is half of what lavapipe allows.
const uint ROUND_COLUMNS = 4096;
// A drawn triangle has at most twice the area of its box of pixels with this added to each side
// length, which leaves room to dilate the smallest ones.
const uint BOX_SLACK = 4;

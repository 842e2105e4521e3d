// Keeps vitest from taking up the configuration of a folder above this one.
export default {};

ReadingKeywords = SolveKeywords = StoredKeywords = dict

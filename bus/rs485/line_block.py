from bus.character_block import CharacterBlock as CharacterBlock

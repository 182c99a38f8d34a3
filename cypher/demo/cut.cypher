MATCH ()-[link:LINK {id: $id}]->() DELETE link

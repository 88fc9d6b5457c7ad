"""The exports of mail programs, chats, social media, news databases and archives."""
